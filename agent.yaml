# For tools that still read this file. azd now takes the agent from azure.yaml.
kind: hosted
name: support-agent
description: Triages a support issue, and opens a ticket once a person approves the escalation.
protocols:
  - protocol: responses
    version: 2.0.0
resources:
  cpu: "1"
  memory: 2Gi
# azd reads this spelling, though the published schema has environmentVariables.
environment_variables:
  - name: HOLDPOINT_DEFAULT_AGENT
    value: support_agent
  - name: HOLDPOINT_MODEL
    value: ${AZURE_AI_MODEL_DEPLOYMENT_NAME}
