# What the source and the processors have in common. The TLS secrets use the keys that
# cert-manager writes; docs/operations.md shows how to make them by hand.
apiVersion: v1
kind: ConfigMap
metadata:
  name: dmkp
  labels:
    app.kubernetes.io/name: dmkp
data:
  DMKP_TLS_CERT: /tls/tls.crt
  DMKP_TLS_KEY: /tls/tls.key
  DMKP_TLS_CA: /tls/ca.crt
  DMKP_METRICS: 0.0.0.0:9090
  DMKP_LOG_FORMAT: json
