# The processors. A StatefulSet gives a replaced pod its old name, which a waiting job looks for.
# For knapsacks of several sizes, add a StatefulSet for each size.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: dmkp-processor
  labels: &labels
    app.kubernetes.io/name: dmkp
    app.kubernetes.io/component: processor
spec:
  replicas: 4
  serviceName: dmkp-processor
  podManagementPolicy: Parallel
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
        - name: processor
          image: dmkp:0.1.0
          imagePullPolicy: IfNotPresent
          command: [processor-node]
          envFrom:
            - configMapRef: {name: dmkp}
          env:
            - {name: DMKP_SOURCE, value: "dmkp-source:7070"}
            - {name: DMKP_CAPACITY, value: "128"}
            # Peers are told the pod's IP address.
            - {name: DMKP_LISTEN, value: "0.0.0.0:7071"}
            - name: DMKP_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
          ports:
            - {name: peers, containerPort: 7071}
            - {name: metrics, containerPort: 9090}
          # Ready once it has joined, so a rolling update takes one processor at a time.
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 2
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            timeoutSeconds: 5
          resources:
            requests: {cpu: 250m, memory: 64Mi}
            limits: {cpu: "1", memory: 1Gi}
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
apiVersion: v1
kind: Service
metadata:
  name: dmkp-processor
  labels: &labels
    app.kubernetes.io/name: dmkp
    app.kubernetes.io/component: processor
spec:
  clusterIP: None
  selector: *labels
  ports:
    - {name: peers, port: 7071, targetPort: peers}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: dmkp-processor
  labels: &labels
    app.kubernetes.io/name: dmkp
    app.kubernetes.io/component: processor
spec:
  maxUnavailable: 1
  # Processors are unready while the source is away, which must not block a drain.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: *labels
