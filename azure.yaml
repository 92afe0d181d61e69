# `azd up` makes a Foundry project and has it host the image. infra/ is the other way, on Container Apps.
name: holdpoint
services:
  ai-project:
    host: azure.ai.project
    deployments:
      # The only place that names the default model. infra/main.bicep reads it from here.
      - name: holdpoint-chat
        model: {format: OpenAI, name: gpt-5.4-mini, version: "2026-03-17"}
        sku: {name: GlobalStandard, capacity: 50}
  support-agent:
    host: azure.ai.agent
    project: .
    language: docker
    docker: {remoteBuild: true, platform: linux/amd64}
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
      HOLDPOINT_MODEL: holdpoint-chat
infra:
  provider: microsoft.foundry
  # Not infra/, whose Bicep is no azd template.
  path: .azure/infra
