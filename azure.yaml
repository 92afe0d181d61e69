# `azd up` makes a Foundry project and has it host the image. infra/ is the other way, on Container Apps.
name: holdpoint
services:
  ai-project:
    host: azure.ai.project
    deployments:
      - name: gpt-4.1-mini
        model: {format: OpenAI, name: gpt-4.1-mini, version: "2025-04-14"}
        sku: {name: GlobalStandard, capacity: 50}
  support-agent:
    host: azure.ai.agent
    project: .
    language: docker
    docker: {remoteBuild: true}
    uses: [ai-project]
    kind: hosted
    name: support-agent
    description: Triages a support issue, and opens a ticket once a person approves the escalation.
    protocols:
      - protocol: responses
        version: 2.0.0
    container:
      resources: {cpu: "1", memory: 2Gi}
    env:
      HOLDPOINT_DEFAULT_AGENT: support_agent
      HOLDPOINT_MODEL: gpt-4.1-mini
infra:
  provider: microsoft.foundry
  # Not infra/, whose Bicep is no azd template.
  path: .azure/infra
