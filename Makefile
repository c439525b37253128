MESH ?= examples/cube.mesh
VENV := target/venv

.PHONY: build demo test lint bench fuzz headers archive tools

build:
	cargo build --release --locked

demo: build
	$(CC) -Wall -Wextra -Werror -Iinclude examples/demo.c target/release/libmeshport.a \
		-lm -lpthread -ldl -o target/demo
	target/demo "$(MESH)" target/demo.sol

# Each step leaves a core idle at times, so several run side by side.
test:
	$(MAKE) -j2 build lint
	cargo test --locked --no-run
	cargo test --locked > target/rust-tests.log 2>&1 & \
		$(VENV)/bin/pytest -n 2; status=$$?; \
		wait $$! || status=1; cat target/rust-tests.log; exit $$status

lint: tools
	cargo fmt --check
	cargo clippy --locked --all-targets -- -D warnings
	cargo fmt --check --manifest-path fuzz/Cargo.toml
	cargo clippy --locked --manifest-path fuzz/Cargo.toml --target-dir target -- -D warnings
	cargo fmt --check --manifest-path python/Cargo.toml
	cargo clippy --locked --manifest-path python/Cargo.toml --target-dir target -- -D warnings
	$(VENV)/bin/ruff check --no-cache .
	$(VENV)/bin/ruff format --no-cache --check tests benches python examples
	$(VENV)/bin/mypy --strict --ignore-missing-imports --cache-dir target/mypy benches tests/sequences \
		python/meshport examples/heights.py

bench: tools build
	@tests/install-tools.sh bench
	$(VENV)/bin/python benches/run.py $(ONLY)

fuzz: tools
	fuzz/run.sh $(ONLY)

headers:
	MESHPORT_UPDATE_HEADERS=1 cargo test --test generated

# A prefix for machines without Rust, as build/meshport-VERSION-SYSTEM.tar.gz.
archive:
	cmake -S . -B build
	cmake --build build --target package

tools:
	@tests/install-tools.sh
	@$(MAKE) --silent $(VENV)/installed

$(VENV)/installed: tests/requirements.txt
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --requirement $<
	touch $@
