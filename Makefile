PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: run test lint compose-test install-test fuzz-bytes fuzz audit-released pitch-fuzz bench digest
.PHONY: long-test trial-test fuzz-sanitized plain-test crash limits soak format-fixture console-test compiled-test compiled-bench

run: .venv/.run  ## The exchange, with bots trading and a live tape; MARKET=FILE lists a chain, and OPTIONS go to `demo`
	$(BIN)/spreadpit demo $(if $(MARKET),--market "$(MARKET)") $(OPTIONS)

test: lint  ## Lint, types and tests
	$(BIN)/pytest -q -n auto -m "not long"

long-test: .venv/.dev  ## The tests that `make test` has no time for
	$(BIN)/pytest -q -n auto -m long

lint: .venv/.dev  ## ruff, mypy and import-linter
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

WIRE := $(wildcard gateway/fix/protocol/*.pyx gateway/fix/protocol/*.pxi)

.venv/.run: pyproject.toml setup.py constraints.txt $(WIRE) | $(BIN)/python
	$(PIP) --editable .
	touch $@

.venv/.dev: pyproject.toml setup.py constraints.txt $(WIRE) | $(BIN)/python
	$(PIP) --editable '.[dev]'
	touch $@ .venv/.run

FUZZ_SECONDS ?= 200
FUZZ_TARGETS ?= codec wire session scenario

fuzz-bytes: .venv/.dev  ## Coverage-guided fuzzing, FUZZ_SECONDS for each target
	$(PIP) atheris
	set -e; for target in $(FUZZ_TARGETS); do $(BIN)/python -m tests.fuzz.guided $$target $(FUZZ_SECONDS); done

fuzz-sanitized: .venv/.dev build/asan/_native.so  ## The native wire against the plain one, under AddressSanitizer
	LD_PRELOAD=$$($(CC) -print-file-name=libasan.so) ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc \
	SPREADPIT_WIRE=plain SANITIZED_WIRE=build/asan/_native.so $(BIN)/python -m tests.fuzz.mutated wire $(FUZZ_SECONDS)

build/asan/_native.so: $(WIRE) | .venv/.dev
	mkdir -p $(@D)
	$(BIN)/cython gateway/fix/protocol/_native.pyx -o $(@D)/_native.c
	$(CC) -shared -fPIC -g -O1 -fsanitize=address,undefined -fno-sanitize-recover=all -DBUILT_FROM_CRC=0 -o $@ $(@D)/_native.c \
		-I"$$($(BIN)/python -c 'import sysconfig; print(sysconfig.get_path("include"))')"

plain-test: .venv/.dev  ## The FIX tests again on the plain wire, which must give the same bytes
	SPREADPIT_WIRE=plain $(BIN)/pytest -q -n auto tests/fix tests/fuzz tests/test_build.py
	mkdir -p build && $(BIN)/python -m tests.bench.digest --messages 2000 > build/digest
	SPREADPIT_WIRE=plain $(BIN)/python -m tests.bench.digest --messages 2000 | diff build/digest -

compose-test: .venv/.dev  ## Validate the Compose file, and run its services as local processes
	$(BIN)/pytest -q tests/harness/check_compose.py

install-test: .venv/.dev  ## Install the last commit from a wheel and from git, and use it outside the checkout
	$(BIN)/pytest -q tests/spreadpit/check_install.py

.PHONY: docs-test
docs-test: .venv/.dev  ## Type each page's commands, and follow the tutorial in a fresh clone of the last commit
	$(BIN)/pytest -q -n auto tests/docs/check_commands.py

DIALECT_SCENARIOS ?= tests/scenarios

.PHONY: dialect-test
dialect-test: .venv/.dev  ## The scenarios over FIX in the other two dialects
	set -e; for name in cboe standard; do $(BIN)/spreadpit run --quiet --fix --dialect $$name $(DIALECT_SCENARIOS); done

FUZZ_COMMANDS ?= 1000000

fuzz: .venv/.dev  ## Random commands under the auditor, and again under another PYTHONHASHSEED
	$(BIN)/python -m tests.audit run --commands $(FUZZ_COMMANDS)

AUDIT_SEEDS ?= 600

audit-released: .venv/.dev  ## That the auditor finds each known fault of the first release; AUDIT_SEEDS=0 runs only the cases
	$(BIN)/python -m tests.audit released --seeds $(AUDIT_SEEDS)

PITCH_SEEDS ?= 400

pitch-fuzz: .venv/.dev  ## Rebuild the books from the binary feeds under PITCH_SEEDS random flows
	PITCH_SEEDS=$(PITCH_SEEDS) $(BIN)/pytest -q -n auto tests/pitch/test_rebuild.py

bench: .venv/.dev build/bench/peer  ## The benchmarks; BENCH="--quick" or BENCH="simple mixed" runs less
	@$(BIN)/python -m tests.bench $(BENCH)

digest: .venv/.dev  ## A fingerprint of a fixed seeded flow, to compare before and after tuning
	@$(BIN)/python -m tests.bench.digest $(DIGEST)

build/bench/peer: tests/bench/peer.cpp
	@test -e /usr/include/quickfix/Session.h || { echo "The peer needs: apt-get install g++ libquickfix-dev"; exit 1; }
	mkdir -p $(@D)
	$(CXX) -O2 -std=c++14 -Wno-deprecated -o $@ $< -lquickfix -lpthread

CRASH_ROUNDS ?= 200

crash: .venv/.dev  ## Kill the server CRASH_ROUNDS times under mixed flow, and reconcile what its clients were told
	$(BIN)/python -m tests.server.crash $(CRASH_ROUNDS) $(CRASH_SEED)

limits: .venv/.dev  ## Pass each limit ten times over under a memory cap, and fill a disk; LIMITS_DIVISOR=50 makes it quick
	$(BIN)/pytest -qs tests/server/check_limits.py tests/server/check_full_disk.py

SOAK_MESSAGES ?= 30000

soak: .venv/.dev  ## Twenty trading days of SOAK_MESSAGES each, in which memory and the data folder must level off
	$(BIN)/python -m tests.server.soak $(SOAK_MESSAGES)

format-fixture: .venv/.dev  ## Rewrite the data folder of format 2 that the tests open; never after its release
	$(BIN)/python -m tests.server.format_2

CHROMIUM := command -v chromium >/dev/null || { apt-get update -qq && apt-get install -y -qq --no-install-recommends chromium fonts-liberation; }

console-test: .venv/.dev  ## The console in Debian's chromium, which this installs if it is missing
	$(CHROMIUM)
	$(BIN)/pytest -q tests/web/check_browser.py

trial-test: .venv/.dev  ## Trials of planted programs, on real chains and on a Dask cluster, and the report in chromium
	$(CHROMIUM)
	$(BIN)/pytest -q -n auto tests/harness/trials/check_*.py

COMPILED := SPREADPIT_COMPILE=1 PYTHONSAFEPATH=1 PYTHONPATH=$(CURDIR)/build/compiled/spreadpit/_internal:$(CURDIR)/build/compiled:$(CURDIR)

compiled-test: .venv/.dev build/compiled  ## The tests again on the build that mypyc compiled, which must give the same events
	$(COMPILED) $(BIN)/pytest -q -n auto -o pythonpath= -m "not patches and not long"
	$(BIN)/python -m tests.bench.digest --messages 2000 > build/digest
	$(COMPILED) $(BIN)/python -m tests.bench.digest --messages 2000 | diff build/digest -

compiled-bench: .venv/.dev build/compiled build/bench/peer  ## The benchmarks on that build
	@$(COMPILED) $(BIN)/python -m tests.bench $(BENCH)

build/compiled: setup.py slot_cache.h $(shell find exchange gateway spreadpit config -type f -not -name '*.pyc') | .venv/.dev
	rm -rf $@
	SPREADPIT_COMPILE=1 $(PIP) --no-deps --target $@ .
