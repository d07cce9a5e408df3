#!/usr/bin/env bash
# Renews the profile that guides the compiler when it builds the command. A stale one only costs speed.
set -euo pipefail
cd "$(dirname "$0")/.."

folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT
CGO_ENABLED=0 go test ./workloads/replay -trimpath -run '^$' -bench Workloads -benchtime 4s -o "$folder/replay.test" -cpuprofile "$folder/cpu"
cp "$folder/cpu" cmd/sddm/default.pgo
