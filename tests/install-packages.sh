#!/usr/bin/env bash
# Install the Debian package of each command that is missing: install-packages.sh COMMAND:PACKAGE...
set -euo pipefail

missing=()
for item in "$@"; do
    command -v "${item%:*}" >/dev/null || missing+=("${item#*:}")
done
[ ${#missing[@]} = 0 ] && exit
if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
    echo "Not root on Debian or Ubuntu, so these are not installed: ${missing[*]}" >&2
    exit
fi
apt-get update -qq
DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends "${missing[@]}" >/dev/null
