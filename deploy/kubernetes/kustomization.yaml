apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - statefulset.yaml
  - services.yaml
  - disruption-budget.yaml
  - network-policy.yaml
images:
  - name: lost-resolver
    newName: registry.carrier.example/lost-resolver
    newTag: 0.2.0
# The map's name has a hash of its content, so a change replaces the pods one by one, and a bad one stops at the first.
configMapGenerator:
  - name: lost-resolver
    files: [resolver.yaml]
