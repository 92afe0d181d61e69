metadata description = 'Azure Managed Redis that evicts nothing, writes to disk, and takes only Entra sign-in.'

param name string
param location string
param serverPrincipal string

resource redis 'Microsoft.Cache/redisEnterprise@2025-07-01' = {
  name: name
  location: location
  sku: { name: 'Balanced_B0' }
  properties: { highAvailability: 'Enabled', minimumTlsVersion: '1.2', publicNetworkAccess: 'Enabled' }

  resource database 'databases' = {
    name: 'default'
    properties: {
      port: 10000
      clientProtocol: 'Encrypted'
      // One endpoint, whose certificate has the name that we dial.
      clusteringPolicy: 'EnterpriseCluster'
      evictionPolicy: 'NoEviction'
      persistence: { aofEnabled: true, aofFrequency: '1s' }
      accessKeysAuthentication: 'Disabled'
    }

    resource access 'accessPolicyAssignments' = {
      name: 'holdpoint'
      properties: { accessPolicyName: 'default', user: { objectId: serverPrincipal } }
    }
  }
}

output url string = 'rediss://${redis.properties.hostName}:10000'
