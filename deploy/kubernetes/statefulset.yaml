# Not a Deployment: each pod keeps its snapshot, so that one replaced during an outage still has routes.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: lost-resolver
spec:
  serviceName: lost-resolver-pods
  replicas: 3
  # No pod waits for another to start. Updates still go one at a time.
  podManagementPolicy: Parallel
  minReadySeconds: 10
  selector:
    matchLabels: { app.kubernetes.io/name: lost-resolver }
  template:
    metadata:
      labels: { app.kubernetes.io/name: lost-resolver }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # Longer than drain, upstream.timeout and the writing of the snapshot together.
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: lost-resolver }
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: lost-resolver }
      containers:
        - name: resolver
          image: lost-resolver
          args: [serve, --config, /etc/lost-resolver/resolver.yaml]
          env:
            - name: ADMIN_TOKEN
              valueFrom:
                secretKeyRef: { name: lost-resolver, key: admin-token }
          ports:
            - { name: lost, containerPort: 8080 }
            - { name: admin, containerPort: 8081 }
          # On the admin port, which asks for no client certificate and opens last.
          # Five minutes, for large coverage files.
          startupProbe:
            httpGet: { path: /healthz, port: admin }
            periodSeconds: 2
            failureThreshold: 150
          readinessProbe:
            httpGet: { path: /readyz, port: admin }
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 2
          # Patient, since killing a busy pod moves its load to the others.
          livenessProbe:
            httpGet: { path: /healthz, port: admin }
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          # No limit on CPU: a throttled process holds up calls.
          resources:
            requests: { cpu: "1", memory: 1Gi }
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: config, mountPath: /etc/lost-resolver, readOnly: true }
            - { name: state, mountPath: /var/lib/lost-resolver }
      volumes:
        - name: config
          configMap: { name: lost-resolver }
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 1Gi }
