import { python } from "../../support/python.ts";

/** A module that the evaluator cannot see, and that changes what it is given. */
const OUTSIDE = `
__all__ = ["flag", "V", "s0"]
flag, V, s0 = True, "outside", "outside"
def text(): return "outside"
def grow(value):
    if isinstance(value, list): value.append("outside")
    elif isinstance(value, dict): value["k"] = "outside"
    elif isinstance(value, tuple): [grow(item) for item in value]
    elif callable(value): value()
`;

/** What importing each package gives as `pkg.V`: `{ value }`, or `{ raised }`. */
export function importPackages(packages) {
  return python(
    `
import importlib, importlib.abc, importlib.util, warnings
warnings.simplefilter("ignore")
sources = {}
class Importer(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    def find_spec(self, name, path, target=None):
        if name in sources:
            return importlib.util.spec_from_loader(name, self, is_package=name == "pkg")
    def exec_module(self, module):
        exec(compile(sources[module.__name__], module.__name__, "exec"), vars(module))
sys.meta_path.insert(0, Importer())
results = []
for modules in data["packages"]:
    for name in sources:
        sys.modules.pop(name, None)
    sources.clear()
    sources["outside"] = data["outside"]
    for name, text in modules.items():
        sources["pkg" if name == "__init__" else "pkg." + name] = text
    try:
        results.append({"value": json.loads(json.dumps(importlib.import_module("pkg").V))})
    except Exception as error:
        results.append({"raised": repr(error)})
return results`,
    { packages, outside: OUTSIDE },
  );
}
