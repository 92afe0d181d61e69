metadata description = 'The server\'s replicas.'

param name string
param location string
param registry string
param image string

@secure()
param apiKeys string

@description('Those that are empty are left out.')
param settings { *: string }

param minReplicas int
param maxReplicas int
param identityName string
param logsName string
param insightsName string

@description('Who gets the role that the kind container_app needs, if anyone.')
param managingPrincipal string

var port = 8088
var containerAppsContributor = '358470bc-b998-42bd-ab17-a7e34c199c0f'
var given = map(filter(items(settings), setting => !empty(setting.value)), setting => { name: setting.key, value: setting.value })

resource identity 'Microsoft.ManagedIdentity/userAssignedIdentities@2023-01-31' existing = {
  name: identityName
}

resource logs 'Microsoft.OperationalInsights/workspaces@2023-09-01' existing = {
  name: logsName
}

resource insights 'Microsoft.Insights/components@2020-02-02' existing = {
  name: insightsName
}

resource apps 'Microsoft.App/managedEnvironments@2024-03-01' = {
  name: name
  location: location
  properties: {
    appLogsConfiguration: {
      destination: 'log-analytics'
      logAnalyticsConfiguration: { customerId: logs.properties.customerId, sharedKey: logs.listKeys().primarySharedKey }
    }
  }
}

var url = 'https://${name}.${apps.properties.defaultDomain}'

resource app 'Microsoft.App/containerApps@2024-03-01' = {
  name: name
  location: location
  identity: { type: 'UserAssigned', userAssignedIdentities: { '${identity.id}': {} } }
  properties: {
    environmentId: apps.id
    configuration: {
      ingress: { external: true, targetPort: port, transport: 'http', allowInsecure: false }
      registries: [{ server: registry, identity: identity.id }]
      secrets: [{ name: 'api-keys', value: apiKeys }, { name: 'insights', value: insights.properties.ConnectionString }]
    }
    template: {
      // Longer than HOLDPOINT_DRAIN.
      terminationGracePeriodSeconds: 30
      scale: {
        minReplicas: minReplicas
        maxReplicas: maxReplicas
        rules: [{ name: 'requests', http: { metadata: { concurrentRequests: '200' } } }]
      }
      containers: [
        {
          name: 'holdpoint'
          image: '${registry}/${image}'
          resources: { cpu: 1, memory: '2Gi' }
          env: concat(given, [
            { name: 'AZURE_CLIENT_ID', value: identity.properties.clientId }
            { name: 'HOLDPOINT_PUBLIC_URL', value: url }
            { name: 'HOLDPOINT_API_KEYS', secretRef: 'api-keys' }
            { name: 'APPLICATIONINSIGHTS_CONNECTION_STRING', secretRef: 'insights' }
          ])
          // Liveness asks /health, so that an outage of Redis restarts nothing.
          probes: [
            { type: 'Startup', httpGet: { path: '/health', port: port }, periodSeconds: 5, failureThreshold: 10 }
            { type: 'Liveness', httpGet: { path: '/health', port: port }, periodSeconds: 10, timeoutSeconds: 5 }
            { type: 'Readiness', httpGet: { path: '/readiness', port: port }, periodSeconds: 5, timeoutSeconds: 4 }
          ]
        }
      ]
    }
  }
}

resource foundryManages 'Microsoft.Authorization/roleAssignments@2022-04-01' = if (!empty(managingPrincipal)) {
  name: guid(app.id, managingPrincipal, containerAppsContributor)
  scope: app
  properties: {
    principalId: managingPrincipal
    principalType: 'ServicePrincipal'
    roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', containerAppsContributor)
  }
}

output url string = url
output id string = app.id
