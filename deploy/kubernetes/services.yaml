# What the SIP proxies ask.
apiVersion: v1
kind: Service
metadata:
  name: lost-resolver
spec:
  selector: { app.kubernetes.io/name: lost-resolver }
  ports:
    - { name: lost, port: 8080, targetPort: lost }
---
# A name for each pod, since metrics, flushes and reloads are each node's own.
apiVersion: v1
kind: Service
metadata:
  name: lost-resolver-pods
spec:
  clusterIP: None
  # So that Prometheus sees a pod that is down.
  publishNotReadyAddresses: true
  selector: { app.kubernetes.io/name: lost-resolver }
  ports:
    - { name: admin, port: 8081, targetPort: admin }
