/** Writes a release as a workflow of GitHub Actions. Users' text reaches scripts only in variables. */

import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { join as shellJoin } from "shlex";
import { Scalar, stringify } from "yaml";
import { ORIGIN_VARIABLE, type Release } from "./release.ts";

const BUILD_WHEELS = new URL("./build-wheels.sh", import.meta.url);

/** Each action's commit, and the tag that it had. */
const ACTIONS = {
  "actions/attest": ["59d89421af93a897026c735860bf21b6eb4f7b26", "v4"],
  "actions/checkout": ["de0fac2e4500dabe0009e67214ff5f5447ce83dd", "v6"],
  "actions/download-artifact": ["37930b1c2abaa49bbe596cd826c3c89aef350131", "v7"],
  "actions/setup-node": ["6044e13b5dc448c55e2357c09f80417699197238", "v6"],
  "actions/setup-python": ["a309ff8b426b58ec0e2a45f0f869d46889d02405", "v6"],
  "actions/upload-artifact": ["b7c566a772e6b6bfb58ed0dc250532a479d7789f", "v6"],
  "astral-sh/setup-uv": ["eac588ad8def6316056a12d4907a9d4d84ff7a3b", "v7"],
} as const;

/** The keys of a row that build-wheels.sh reads. */
const ROW_KEYS = [
  "pythons",
  "rust-targets",
  "args",
  "extra",
  "toolchain",
  "components",
  "before",
  "can-run",
];

const IS_TAG = "startsWith(github.ref, 'refs/tags/')";

const INSTALL_DYNAMETA = `case "$DYNAMETA" in
  */*) ;;
  *) echo "::error::Set the variable ${ORIGIN_VARIABLE} to a URL of dynameta, which is on no index"; exit 1 ;;
esac
python -m pip wheel --no-deps --wheel-dir "$RUNNER_TEMP/inputs/tool" -- "$DYNAMETA"
eval "set -- $REQUIREMENTS"
python -m pip install "$RUNNER_TEMP"/inputs/tool/*.whl "$@"
`;

const BUILD_SDIST = `dynameta build --sdist --out "$RUNNER_TEMP/inputs/sdist" "./$PROJECT"
if [ -n "$TOOLCHAIN_FILE" ]; then cp "./$TOOLCHAIN_FILE" "$RUNNER_TEMP/inputs"; fi
`;

export function githubWorkflow(release: Release): string {
  const tags = `${release.tagPrefix.replace(/[*?+[\]!\\]/g, "\\$&")}**`;
  const workflow = {
    name: "Release",
    on: {
      push: { branches: ["main", "master"], tags: [tags] },
      pull_request: null,
      workflow_dispatch: null,
    },
    permissions: { contents: "read" },
    defaults: { run: { shell: "bash" } },
    env: { REQUIREMENTS: literal(shellJoin([...release.requirements])) },
    jobs: { sdist: sdistJob(release), wheels: wheelsJob(release), publish: publishJob(release) },
  };
  const options = { lineWidth: 0, nullStr: "", aliasDuplicateObjects: false };
  const body = stringify(workflow, options).replace(/^(jobs| {2}wheels| {2}publish):$/gm, "\n$&");
  return `# Written by \`dynameta generate-ci github\`. A tag publishes; anything else only builds.\n${body}`;
}

function sdistJob(release: Release): object {
  const { origin, directory, toolchainFile } = release;
  return {
    "runs-on": "ubuntu-24.04",
    steps: [
      checkout(release, { "fetch-depth": release.needsHistory ? 0 : undefined }),
      action("actions/setup-python", { "python-version": "3.13" }),
      setupNode(),
      {
        name: "Install dynameta",
        env: { DYNAMETA: origin ? literal(origin) : expression(`vars.${ORIGIN_VARIABLE}`) },
        run: INSTALL_DYNAMETA,
      },
      {
        name: "Build the sdist",
        env: { PROJECT: literal(directory), TOOLCHAIN_FILE: literal(toolchainFile ?? "") },
        run: BUILD_SDIST,
      },
      {
        name: "Check that PyPI would take it",
        if: IS_TAG,
        run: 'dynameta check "$RUNNER_TEMP"/inputs/sdist/*.tar.gz',
      },
      upload("inputs", `${expression("runner.temp")}/inputs`),
      upload("dist-sdist", `${expression("runner.temp")}/inputs/sdist`),
    ],
  };
}

function wheelsJob(release: Release): object {
  const { pytest } = release;
  const include = release.rows.map((row) =>
    Object.fromEntries(
      Object.entries(row)
        .filter(([, value]) => value !== "")
        .map(([key, value]) => [key, typeof value === "string" ? literal(value) : value]),
    ),
  );
  const variables = {
    NAME: release.name,
    MODULES: release.modules.join(" "),
    COMMANDS: literal(release.commands.join(" ")),
    ...(pytest && {
      PYTEST_DIRECTORY: literal(posix.join("checkout", release.directory)),
      PYTEST_REQUIREMENTS: shellJoin([...pytest]),
    }),
    ...fromRow(ROW_KEYS),
  };
  const passed = ["REQUIREMENTS", ...Object.keys(variables)].map((name) => `-e ${name}`);
  return {
    name: expression("matrix.name"),
    needs: "sdist",
    "runs-on": expression("matrix.runner"),
    strategy: { "fail-fast": false, matrix: { include } },
    env: variables,
    steps: [
      action("actions/download-artifact", { name: "inputs" }),
      ...(pytest ? [checkout(release, { path: "checkout" })] : []),
      { ...setupNode(), if: expression("!matrix.image") },
      { ...setupUv(), if: expression("!matrix.image") },
      {
        name: "Write the script",
        run: `cat > build-wheels.sh <<'SCRIPT'\n${readFileSync(BUILD_WHEELS, "utf8")}SCRIPT\n`,
      },
      {
        name: "Build and test the wheels",
        if: expression("!matrix.image"),
        run: "bash build-wheels.sh",
      },
      {
        name: "Build and test the wheels in a container",
        if: "matrix.image",
        env: fromRow(["image", "docker-options"]),
        run: [
          'eval "set -- $DOCKER_OPTIONS"',
          'docker run --rm -v "$PWD:$PWD" -w "$PWD" "$@" \\',
          `  ${passed.join(" ")} \\`,
          '  -- "$IMAGE" bash build-wheels.sh\n',
        ].join("\n"),
      },
      upload(`dist-${expression("matrix.name")}`, "dist"),
    ],
  };
}

function publishJob({ github }: Release): object {
  const attests = github["skip-attestation"] !== true;
  const isTrusted = github["trusted-publishing"] !== false;
  return {
    if: IS_TAG,
    needs: "wheels",
    "runs-on": "ubuntu-24.04",
    environment: literal(github["publishing-environment"] ?? "pypi"),
    permissions: {
      "id-token": isTrusted || attests ? "write" : undefined,
      attestations: attests ? "write" : undefined,
    },
    steps: [
      action("actions/download-artifact", {
        pattern: "dist-*",
        "merge-multiple": true,
        path: "dist",
      }),
      ...(attests ? [action("actions/attest", { "subject-path": "dist/*" })] : []),
      setupUv(),
      {
        name: "Publish to PyPI",
        env: isTrusted ? undefined : { UV_PUBLISH_TOKEN: expression("secrets.PYPI_API_TOKEN") },
        run: `uv publish --trusted-publishing ${isTrusted ? "always" : "never"} dist/*`,
      },
    ],
  };
}

function action(name: keyof typeof ACTIONS, inputs: object): object {
  const [commit, tag] = ACTIONS[name];
  const uses = new Scalar(`${name}@${commit}`);
  uses.comment = ` ${tag}`;
  return { uses, with: inputs };
}

function checkout({ hasSubmodules }: Release, inputs: object): object {
  const submodules = hasSubmodules ? "recursive" : undefined;
  return action("actions/checkout", { "persist-credentials": false, submodules, ...inputs });
}

function upload(name: string, path: string): object {
  return action("actions/upload-artifact", { name, path, "if-no-files-found": "error" });
}

// Neither keeps a cache, through which another workflow could reach into a release.
function setupNode(): object {
  return action("actions/setup-node", { "node-version": "22", "package-manager-cache": false });
}

function setupUv(): object {
  return action("astral-sh/setup-uv", { "enable-cache": false });
}

function fromRow(keys: readonly string[]): Record<string, string> {
  const nameOf = (key: string): string => key.toUpperCase().replaceAll("-", "_");
  return Object.fromEntries(keys.map((key) => [nameOf(key), expression(`matrix.${key}`)]));
}

function expression(code: string): string {
  return `\${{ ${code} }}`;
}

/** GitHub evaluates `${{` in any value. Only an expression can stand for those characters. */
function literal(text: string): string {
  return text.replace(/\$\{\{/g, (opener) => expression(`'${opener}'`));
}
