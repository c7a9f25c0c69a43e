/** The code of a new project. Each has a function `add`, and reports its version. */

export const TEMPLATE_BINDINGS = ["pyo3", "cffi", "uniffi", "bin"] as const;
export type TemplateBindings = (typeof TEMPLATE_BINDINGS)[number];

export interface Names {
  /** The crate's, and its executable's. */
  readonly crate: string;
  /** What Python imports. */
  readonly module: string;
  /** There is a Python package around the Rust code. */
  readonly isMixed: boolean;
}

export interface Template {
  readonly rust: string;
  readonly cargoDependency?: string;
  readonly buildRequirement?: string;
  readonly dependency?: string;
  /** The types of the compiled module. */
  readonly stub?: string;
  /** `__init__.py` of a mixed project. */
  readonly package: string;
  /** How a test reaches the Rust code when no package wraps it. */
  readonly bareTest?: string;
}

const UNIFFI_VERSION = "0.31.0";

function pyo3({ module, isMixed }: Names): Template {
  return {
    cargoDependency: 'pyo3 = { version = "0.30", features = ["abi3-py310"] }',
    rust: `#[pyo3::pymodule(name = "${isMixed ? "_core" : module}")]
mod extension {
    use pyo3::prelude::*;

    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");

    /// Adds two numbers.
    #[pyfunction]
    fn add(a: i64, b: i64) -> i64 {
        a + b
    }
}
`,
    stub: `__all__ = ["__version__", "add"]

__version__: str

def add(a: int, b: int) -> int: ...
`,
    package: `from ._core import __version__, add

__all__ = ["__version__", "add"]
`,
  };
}

function cffi({ module, isMixed }: Names): Template {
  return {
    dependency: "cffi",
    rust: `use std::ffi::c_char;

/// Adds two numbers.
#[unsafe(no_mangle)]
pub extern "C" fn add(a: i64, b: i64) -> i64 {
    a + b
}

/// The project's version, as a C string.
#[unsafe(no_mangle)]
pub extern "C" fn version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\\0").as_ptr().cast()
}
`,
    stub: isMixed
      ? undefined
      : `from typing import Any

class _Library:
    def add(self, a: int, b: int, /) -> int: ...
    def version(self) -> Any: ...

ffi: Any
lib: _Library
`,
    package: `from ._core import ffi, lib

__version__: str = ffi.string(lib.version()).decode()


def add(a: int, b: int) -> int:
    return int(lib.add(a, b))
`,
    bareTest: `from ${module} import lib


def test_add():
    assert lib.add(2, 3) == 5
`,
  };
}

function uniffi({ isMixed }: Names): Template {
  return {
    // The generator must have the library's version.
    cargoDependency: `uniffi = { version = "=${UNIFFI_VERSION}", default-features = false }`,
    buildRequirement: `uniffi-bindgen==${UNIFFI_VERSION}`,
    rust: `uniffi::setup_scaffolding!();

/// Adds two numbers.
#[uniffi::export]
fn add(a: i64, b: i64) -> i64 {
    a + b
}

/// The project's version.
#[uniffi::export]
fn version() -> String {
    env!("CARGO_PKG_VERSION").to_owned()
}
`,
    stub: isMixed ? undefined : "def add(a: int, b: int) -> int: ...\ndef version() -> str: ...\n",
    package: `from ._core import add, version

__all__ = ["__version__", "add"]
__version__: str = version()
`,
  };
}

function bin({ crate }: Names): Template {
  const run = `def _run(*args: str) -> str:
    program = os.path.join(sysconfig.get_path("scripts"), "${crate}")
    return subprocess.check_output([program, *args], text=True)
`;
  const head = `import os\nimport subprocess\nimport sysconfig\n\n\n${run}`;
  return {
    rust: `use std::num::ParseIntError;

/// Prints the sum of its arguments.
fn main() -> Result<(), ParseIntError> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    if args == ["--version"] {
        println!("${crate} {}", env!("CARGO_PKG_VERSION"));
        return Ok(());
    }
    let numbers = args.iter().map(|arg| arg.parse::<i64>());
    println!("{}", numbers.sum::<Result<i64, _>>()?);
    Ok(())
}
`,
    package: `${head}

def add(a: int, b: int) -> int:
    return int(_run(str(a), str(b)))
`,
    bareTest: `${head}

def test_add():
    assert int(_run("2", "3")) == 5
`,
  };
}

export const TEMPLATES: Readonly<Record<TemplateBindings, (names: Names) => Template>> = {
  pyo3,
  cffi,
  uniffi,
  bin,
};

export function testOf({ bareTest }: Template, { module, isMixed }: Names): string {
  if (!isMixed && bareTest !== undefined) return bareTest;
  return `from ${module} import add


def test_add():
    assert add(2, 3) == 5
`;
}
