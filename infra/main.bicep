metadata description = 'Holdpoint on Container Apps, with Azure Managed Redis and a Foundry project.'

@description('Starts the name of every resource.')
@minLength(2)
@maxLength(12)
param prefix string = 'holdpoint'

param location string = resourceGroup().location

@description('The image in the registry, such as holdpoint:1. Leave it out at first, to make the registry and no app.')
param image string = ''

@description('HOLDPOINT_API_KEYS: name:secret[:role], comma-separated.')
@secure()
@minLength(20)
param apiKeys string

@description('Also accept this tenant\'s Entra tokens for these audiences.')
param tokenAudiences string[] = []

@description('For the kind container_app: the application id of the project\'s identity. It gets its role, and becomes the only application that may sign in with a token.')
param foundryApplicationId string = ''

@description('Question types that only another person with the role approver may answer.')
param needsApprover string = ''

@description('The model to deploy. Left out, it is the one in azure.yaml.')
param model { name: string, version: string, capacity: int }?

@description('At least one, since a replica must be running for deadlines and webhooks to fire.')
@minValue(1)
param minReplicas int = 1

@minValue(1)
param maxReplicas int = 10

var standard = loadYamlContent('../azure.yaml').services['ai-project'].deployments[0]
var deployed = model ?? { name: standard.model.name, version: standard.model.version, capacity: standard.sku.capacity }

var name = '${prefix}-${uniqueString(resourceGroup().id)}'

resource identity 'Microsoft.ManagedIdentity/userAssignedIdentities@2023-01-31' = {
  name: name
  location: location
}

resource logs 'Microsoft.OperationalInsights/workspaces@2023-09-01' = {
  name: name
  location: location
  properties: { sku: { name: 'PerGB2018' }, retentionInDays: 30 }
}

resource insights 'Microsoft.Insights/components@2020-02-02' = {
  name: name
  location: location
  kind: 'web'
  properties: { Application_Type: 'web', WorkspaceResourceId: logs.id }
}

module foundry 'foundry.bicep' = {
  name: 'foundry'
  params: { name: name, location: location, model: deployed, serverPrincipal: identity.properties.principalId, insightsName: insights.name }
}

module registry 'registry.bicep' = {
  name: 'registry'
  params: { name: replace(name, '-', ''), location: location, server: identity.properties.principalId, project: foundry.outputs.projectPrincipal }
}

module redis 'redis.bicep' = {
  name: 'redis'
  params: { name: name, location: location, serverPrincipal: identity.properties.principalId }
}

var foundryAudiences = empty(foundryApplicationId)
  ? []
  : [
      'https://containeragents.ai.azure.com'
      'https://ai.azure.com'
      substring(environment().resourceManager, 0, length(environment().resourceManager) - 1)
      'api://${foundryApplicationId}'
    ]
var audiences = concat(tokenAudiences, foundryAudiences)

module app 'app.bicep' = if (!empty(image)) {
  name: 'app'
  params: {
    name: name
    location: location
    registry: registry.outputs.server
    image: image
    apiKeys: apiKeys
    minReplicas: minReplicas
    maxReplicas: maxReplicas
    identityName: identity.name
    logsName: logs.name
    insightsName: insights.name
    managingPrincipal: empty(foundryApplicationId) ? '' : foundry.outputs.projectPrincipal
    settings: {
      REDIS_URL: redis.outputs.url
      HOLDPOINT_REDIS_AUTH: 'entra'
      AZURE_OPENAI_ENDPOINT: foundry.outputs.modelEndpoint
      AZURE_OPENAI_DEPLOYMENT_NAME: deployed.name
      FOUNDRY_PROJECT_ARM_ID: foundry.outputs.projectId
      HOLDPOINT_JWT_ISSUER: empty(audiences) ? '' : '${environment().authentication.loginEndpoint}${tenant().tenantId}/v2.0'
      HOLDPOINT_JWT_AUDIENCE: join(audiences, ',')
      HOLDPOINT_JWT_CLIENTS: foundryApplicationId
      HOLDPOINT_NEEDS_APPROVER: needsApprover
    }
  }
}

output registry string = registry.outputs.server
output project string = foundry.outputs.projectEndpoint
output projectPrincipal string = foundry.outputs.projectPrincipal
output model string = deployed.name
output url string = empty(image) ? '' : app.outputs.url
output containerApp string = empty(image) ? '' : app.outputs.id
