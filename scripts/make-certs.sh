#!/bin/sh
# Makes the certificates for a cluster with mutual TLS. Needs openssl.
set -eu

usage() {
    cat >&2 <<'END'
Usage: make-certs.sh FOLDER [HOST...]

Writes ca, source, processor and client, each as .pem and .key, into FOLDER. The HOSTs are the
names or IP addresses under which the source is dialed; localhost is always among them.

An authority that is already in FOLDER is kept, so running this again renews the other three.
They are valid for DAYS days, 365 by default.
END
    exit 2
}

case "${1:--h}" in -*) usage ;; esac
folder=$1
shift

names="DNS:localhost,IP:127.0.0.1,IP:::1"
for host in "$@"; do
    case $host in
        "" | *[!A-Za-z0-9.:*_-]*) echo "error: '$host' is no host name or IP address" >&2 && exit 2 ;;
        *:*:*) names="$names,IP:$host" ;;
        *:*) echo "error: give '$host' without a port" >&2 && exit 2 ;;
        *[!0-9.]*) names="$names,DNS:$host" ;;
        *) names="$names,IP:$host" ;;
    esac
done

umask 077
mkdir -p "$folder"
cd "$folder"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# openssl reports progress on standard error, which is worth seeing only if it fails.
run() {
    openssl "$@" 2>"$work/log" || { cat "$work/log" >&2 && exit 1; }
}

# certify NAME EXTENSIONS SIGNING-OPTIONS...
certify() {
    name=$1
    printf '%b\n' "$2" 'subjectKeyIdentifier=hash' >"$work/extensions"
    shift 2
    run genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -pkeyopt ec_param_enc:named_curve \
        -out "$work/$name.key"
    run req -new -key "$work/$name.key" -subj "/CN=dmkp $name" -out "$work/request"
    run x509 -req -sha256 -in "$work/request" -extfile "$work/extensions" \
        -set_serial "0x$(openssl rand -hex 16)" -out "$work/$name.pem" "$@"
    mv "$work/$name.key" "$work/$name.pem" .
    chmod 644 "$name.pem"
}

# member NAME USAGES NAMES
member() {
    leaf='basicConstraints=critical,CA:FALSE\nkeyUsage=critical,digitalSignature'
    certify "$1" "$leaf\nauthorityKeyIdentifier=keyid\nextendedKeyUsage=$2\nsubjectAltName=$3" \
        -days "${DAYS:-365}" -CA ca.pem -CAkey ca.key
}

if [ ! -e ca.pem ] && [ ! -e ca.key ]; then
    certify ca 'basicConstraints=critical,CA:TRUE,pathlen:0\nkeyUsage=critical,keyCertSign' \
        -days 3650 -signkey "$work/ca.key"
fi
member source serverAuth,clientAuth "$names"
member processor serverAuth,clientAuth DNS:processor.dmkp.invalid
member client clientAuth DNS:client.dmkp.invalid

echo "Wrote the certificates to $folder. Keep ca.key to yourself: it admits anyone to the cluster."
