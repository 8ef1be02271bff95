apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: lost-resolver
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: lost-resolver }
