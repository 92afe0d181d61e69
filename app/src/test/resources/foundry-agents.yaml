# What Foundry takes for each kind of agent, as far as Holdpoint uses it. The fields are those of the types in
# @azure/ai-projects 2.10.0, and for container_app in 2.0.0-beta.3. The other limits are from Microsoft Learn.
hosted:
  version: v1
  definition:
    additionalProperties: false
    required: [cpu, memory, container_configuration, protocol_versions]
    properties:
      kind: {}
      cpu: {type: string}
      memory: {type: string}
      container_configuration: {additionalProperties: false, required: [image], properties: {image: {type: string}}}
      protocol_versions: {minItems: 1, items: {const: {protocol: responses, version: 2.0.0}}}
      environment_variables: {additionalProperties: {type: string}, propertyNames: {not: {pattern: ^(FOUNDRY|AGENT)_}}}
container_app:
  version: 2025-11-15-preview
  feature: ContainerAgents=V1Preview
  definition:
    additionalProperties: false
    required: [container_app_resource_id, container_protocol_versions, ingress_subdomain_suffix]
    properties:
      kind: {}
      container_app_resource_id: {type: string}
      ingress_subdomain_suffix: {type: string}
      container_protocol_versions:
        items: {required: [protocol, version], properties: {protocol: {enum: [responses, activity_protocol]}}}
external:
  version: v1
  feature: ExternalAgents=V1Preview
  definition: {additionalProperties: false, properties: {kind: {}, otel_agent_id: {type: string}}}
prompt:
  version: v1
  definition:
    additionalProperties: false
    required: [model]
    properties:
      kind: {}
      model: {type: string}
      instructions: {type: string}
      tools:
        items:
          oneOf:
            - additionalProperties: false
              required: [a2a_version]
              properties:
                type: {const: a2a}
                a2a_version: {const: "1.0"}
                base_url: {type: string}
                agent_card_path: {type: string}
                project_connection_id: {type: string}
            - additionalProperties: false
              required: [openapi]
              properties:
                type: {const: openapi}
                openapi:
                  additionalProperties: false
                  required: [name, spec, auth]
                  properties:
                    name: {type: string}
                    description: {type: string}
                    spec:
                      required: [openapi, servers, paths]
                      properties:
                        paths:
                          additionalProperties:
                            additionalProperties: {required: [operationId], properties: {operationId: {pattern: "^[A-Za-z_-]+$"}}}
                    auth:
                      oneOf:
                        - const: {type: anonymous}
                        - required: [security_scheme]
                          properties: {type: {const: managed_identity}, security_scheme: {required: [audience]}}
                        - required: [security_scheme]
                          properties: {type: {const: project_connection}, security_scheme: {required: [project_connection_id]}}
