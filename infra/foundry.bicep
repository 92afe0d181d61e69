metadata description = 'A Foundry project with one model deployment, which the server may call.'

param name string
param location string
param model { name: string, version: string, capacity: int }
param serverPrincipal string
param insightsName string

var openAiUser = '5e0bd9bd-7b93-4f28-af87-19fc36ad61bd'
var foundryUser = '53ca6127-db72-4b80-b1b0-d745d6d5456d'

resource insights 'Microsoft.Insights/components@2020-02-02' existing = {
  name: insightsName
}

resource account 'Microsoft.CognitiveServices/accounts@2025-06-01' = {
  name: name
  location: location
  kind: 'AIServices'
  sku: { name: 'S0' }
  identity: { type: 'SystemAssigned' }
  properties: { allowProjectManagement: true, customSubDomainName: name, disableLocalAuth: true, publicNetworkAccess: 'Enabled' }

  resource deployment 'deployments' = {
    name: model.name
    sku: { name: 'GlobalStandard', capacity: model.capacity }
    properties: { model: { format: 'OpenAI', name: model.name, version: model.version } }
  }

  resource project 'projects' = {
    name: 'holdpoint'
    location: location
    identity: { type: 'SystemAssigned' }
    properties: {}
    // An account takes one change at a time.
    dependsOn: [deployment]

    resource traces 'connections' = {
      name: 'insights'
      properties: {
        category: 'AppInsights'
        target: insights.id
        authType: 'ApiKey'
        credentials: { key: insights.properties.ConnectionString }
        metadata: { ApiType: 'Azure', ResourceId: insights.id }
      }
    }
  }
}

resource serverCallsModels 'Microsoft.Authorization/roleAssignments@2022-04-01' = {
  name: guid(account.id, serverPrincipal, openAiUser)
  scope: account
  properties: {
    principalId: serverPrincipal
    principalType: 'ServicePrincipal'
    roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', openAiUser)
  }
}

resource projectUsesItsAccount 'Microsoft.Authorization/roleAssignments@2022-04-01' = {
  name: guid(account::project.id, foundryUser)
  scope: account
  properties: {
    principalId: account::project.identity.principalId
    principalType: 'ServicePrincipal'
    roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', foundryUser)
  }
}

output modelEndpoint string = 'https://${name}.openai.azure.com'
output projectEndpoint string = 'https://${name}.services.ai.azure.com/api/projects/${account::project.name}'
output projectId string = account::project.id
output projectPrincipal string = account::project.identity.principalId
