# The source. It has no standby, and its state folder takes one source at a time.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: dmkp-source
  labels: &labels
    app.kubernetes.io/name: dmkp
    app.kubernetes.io/component: source
spec:
  replicas: 1
  # Two sources at once would split the processors between them.
  strategy: {type: Recreate}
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
      # They would be variables that start with DMKP_, like the options.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: source
          image: dmkp:0.1.0
          imagePullPolicy: IfNotPresent
          command: [source-node, serve]
          envFrom:
            - configMapRef: {name: dmkp}
          env:
            - {name: DMKP_LISTEN, value: "0.0.0.0:7070"}
            # As many as processors.yaml has replicas.
            - {name: DMKP_PROCESSORS, value: "4"}
            - {name: DMKP_MIN_PROCESSORS, value: "3"}
            - {name: DMKP_REJOIN_TIMEOUT, value: 30s}
            # These keep the queue and the running job within the memory limit.
            - {name: DMKP_MAX_QUEUE_BYTES, value: 512MiB}
            - {name: DMKP_MAX_ITEMS, value: "1000000"}
            - {name: DMKP_STATE, value: /var/lib/dmkp}
          ports:
            - {name: grpc, containerPort: 7070}
            - {name: metrics, containerPort: 9090}
          # Over HTTP, as gRPC probes carry no client certificate. Readiness is not /readyz, which
          # waits for the processors: they can only join a source that is ready.
          readinessProbe:
            httpGet: {path: /acceptz, port: metrics}
            periodSeconds: 2
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            timeoutSeconds: 5
          resources:
            requests: {cpu: "1", memory: 512Mi}
            limits: {cpu: "2", memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tls, mountPath: /tls, readOnly: true}
            - {name: state, mountPath: /var/lib/dmkp}
      volumes:
        - name: state
          persistentVolumeClaim: {claimName: dmkp-state}
        - name: tls
          secret: {secretName: dmkp-source-tls, defaultMode: 288} # 0440
---
apiVersion: v1
kind: Service
metadata:
  name: dmkp-source
  labels: &labels
    app.kubernetes.io/name: dmkp
    app.kubernetes.io/component: source
spec:
  selector: *labels
  ports:
    - {name: grpc, port: 7070, targetPort: grpc}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: dmkp-state
  labels:
    app.kubernetes.io/name: dmkp
    app.kubernetes.io/component: source
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 5Gi}
