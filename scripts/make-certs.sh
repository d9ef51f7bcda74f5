#!/bin/sh
# Makes the certificates for a cluster with mutual TLS. Needs openssl.
set -eu

usage() {
    cat >&2 <<'END'
Usage: make-certs.sh FOLDER [HOST...]

Writes ca, source, processor and client, each as .pem and .key, into FOLDER. The HOSTs are the
names or IP addresses under which the source is dialed; localhost is always among them.

Each certificate carries its role. CLIENTS="ana bo" also writes client-ana and client-bo, who
cannot cancel or read each other's jobs.

An authority that is already in FOLDER is kept, so running this again renews all the others.
Without HOSTs, the source keeps those it has. They are valid for DAYS days, 365 by default.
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

case ${CLIENTS:-} in
    *[!A-Za-z0-9_\ -]*) echo "error: CLIENTS takes letters, digits, - and _" >&2 && exit 2 ;;
esac

umask 077
mkdir -p "$folder"
cd "$folder"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# openssl reports progress on standard error, which is worth seeing only if it fails.
run() {
    openssl "$@" 2>"$work/log" || { cat "$work/log" >&2 && exit 1; }
}

# hosts_of FILE: one to a line, as an extension names them.
hosts_of() {
    run x509 -in "$1" -noout -text >"$work/text"
    sed -n '/Subject Alternative Name/{n;p;}' "$work/text" | tr -d ' ' | tr , '\n' |
        sed -n -e '/^DNS:/p' -e 's/^IPAddress:/IP:/p'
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
    # Written in place, as a container that mounts a file does not see one that replaces it.
    cat "$work/$name.key" >"$name.key"
    cat "$work/$name.pem" >"$name.pem"
    chmod 644 "$name.pem"
}

# member NAME USAGES NAMES, where NAME is a role or starts with one
member() {
    leaf='basicConstraints=critical,CA:FALSE\nkeyUsage=critical,digitalSignature'
    leaf="$leaf\nauthorityKeyIdentifier=keyid\nextendedKeyUsage=$2"
    certify "$1" "$leaf\nsubjectAltName=$3,URI:urn:dmkp:role:${1%%-*}" \
        -days "${DAYS:-365}" -CA ca.pem -CAkey ca.key
}

if [ ! -e ca.pem ] && [ ! -e ca.key ]; then
    certify ca 'basicConstraints=critical,CA:TRUE,pathlen:0\nkeyUsage=critical,keyCertSign' \
        -days 3650 -signkey "$work/ca.key"
fi
touch "$work/before"
if [ -e source.pem ]; then
    hosts_of source.pem >"$work/before"
    if [ $# -eq 0 ] && [ -s "$work/before" ]; then
        names=$(paste -s -d , "$work/before")
    fi
fi
member source serverAuth,clientAuth "$names"
hosts_of source.pem >"$work/after"
grep -vxF -f "$work/after" "$work/before" |
    sed 's/^[A-Z]*:/note: the source is no longer certified for /' >&2
member processor serverAuth,clientAuth DNS:processor.dmkp.invalid
member client clientAuth DNS:client.dmkp.invalid
for client in ${CLIENTS:-}; do touch "client-$client.pem"; done
for file in client-*.pem; do
    if [ -e "$file" ]; then member "${file%.pem}" clientAuth DNS:client.dmkp.invalid; fi
done

echo "Wrote the certificates to $folder. Keep ca.key to yourself: it admits anyone to the cluster."
