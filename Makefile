TOOLS := $(CURDIR)/.tools
LINTER := $(TOOLS)/golangci-lint-v2.15.0/golangci-lint
PROGRAMS := gcc redis-server nginx apache2 unzip litmus rclone chromium curl wget aria2c:aria2 pdftotext:poppler-utils xmllint:libxml2-utils

# Property tests take their seed from here. SEED=0 picks a new one.
SEED ?= 1

.PHONY: build test lint programs

build:
	go build -o caddy ./cmd/caddy

programs:
	@scripts/need $(PROGRAMS)

test: programs
	RAPID_SEED=$(SEED) go test -race -count=1 -timeout 60m ./...
	@[ -n "$$GATEKEEPER_SAMPLES" ] || echo "Skipped: the tests of other systems' sample files, as GATEKEEPER_SAMPLES names no folder."

lint: $(LINTER)
	go build ./...
	go vet ./...
	$(LINTER) run

$(LINTER):
	GOBIN=$(@D) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
