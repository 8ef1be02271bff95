# The admin port is plain HTTP, so only the namespace `monitoring` reaches it.
# The LoST port is left open, since a wrong guess here would block calls: narrow it to your proxies.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: lost-resolver
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: lost-resolver }
  policyTypes: [Ingress]
  ingress:
    - ports: [{ port: lost }]
    - ports: [{ port: admin }]
      from:
        - namespaceSelector:
            matchLabels: { kubernetes.io/metadata.name: monitoring }
