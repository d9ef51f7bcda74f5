# Workers own no knapsack, and take the jobs that bring their own. To start some:
#   kubectl scale deployment dmkp-worker --replicas 4
apiVersion: apps/v1
kind: Deployment
metadata:
  name: dmkp-worker
  labels: &labels
    app.kubernetes.io/name: dmkp
    app.kubernetes.io/component: worker
spec:
  replicas: 0
  selector:
    matchLabels: *labels
  template:
    metadata:
      labels: *labels
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9090"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: dmkp:0.1.0
          imagePullPolicy: IfNotPresent
          command: [processor-node]
          envFrom:
            - configMapRef: {name: dmkp}
          env:
            - {name: DMKP_SOURCE, value: "dmkp-source:7070"}
            - name: DMKP_THREADS
              valueFrom:
                resourceFieldRef: {resource: limits.cpu}
            - name: DMKP_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
          ports:
            - {name: metrics, containerPort: 9090}
          # Ready once it has joined, so a rolling update waits for it.
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 2
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            timeoutSeconds: 5
          resources:
            requests: {cpu: "2", memory: 512Mi}
            limits: {cpu: "2", memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tls, mountPath: /tls, readOnly: true}
      volumes:
        - name: tls
          secret: {secretName: dmkp-processor-tls, defaultMode: 288} # 0440
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: dmkp-worker
  labels: &labels
    app.kubernetes.io/name: dmkp
    app.kubernetes.io/component: worker
spec:
  maxUnavailable: 1
  # Workers are unready while the source is away, which must not block a drain.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: *labels
