/**
 * Build requirements that leave metadata alone: compilers, libraries that a script calls, and
 * plugins that only add commands or files. What a script does with them is judged with the script.
 */
export const HARMLESS = new Set([
  ...["dynameta", "wheel", "pip", "build", "distribute", "packaging", "toml", "tomli", "tomlkit"],
  ...["cython", "cffi", "pybind11", "nanobind", "swig", "pythran", "mypy", "mypy-extensions"],
  ...["cmake", "ninja", "meson", "scikit-build", "pkgconfig", "pkgconf", "cppy", "pycparser"],
  ...["numpy", "oldest-supported-numpy", "scipy", "torch", "grpcio-tools", "protobuf", "jinja2"],
  ...["setuptools-rust", "setuptools-golang", "setuptools-gettext", "extension-helpers", "babel"],
  ...["setuptools-git", "setuptools-scm-git-archive", "vcs-versioning", "py-cpuinfo", "certifi"],
  ...["pytest", "pytest-runner", "nose", "flake8", "sphinx", "docutils", "twine", "editables"],
  ...["six", "pyyaml", "requests", "typing-extensions", "importlib-metadata", "expandvars"],
  ...["dunamai", "gitpython", "semver", "semantic-version", "bumpversion", "bump2version"],
]);
