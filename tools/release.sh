#!/usr/bin/env bash
# Builds an archive of sddm for each platform, and their checksums: release.sh VERSION [FOLDER]
set -euo pipefail

version=${1:?usage: release.sh VERSION [FOLDER]}
mkdir -p "${2:-dist}"
out=$(cd "${2:-dist}" && pwd)
cd "$(dirname "$0")/.."
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

for platform in ${PLATFORMS:-linux/amd64 linux/arm64 darwin/arm64 darwin/amd64 windows/amd64}; do
  name="sddm-$version-${platform/\//-}"
  mkdir "$stage/$name"
  CGO_ENABLED=0 GOOS=${platform%/*} GOARCH=${platform#*/} \
    go build -trimpath -ldflags "-s -w -X main.releaseVersion=$version" -o "$stage/$name/" ./cmd/sddm
  cp -R LICENSE README.md CONTRIBUTING.md docs "$stage/$name"
  tar -C "$stage" -czf "$out/$name.tar.gz" "$name"
  echo "$out/$name.tar.gz"
done
cd "$out"
shasum -a 256 "sddm-$version"-*.tar.gz >"sddm-$version.sha256"
