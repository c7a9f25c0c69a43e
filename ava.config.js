export default {
  files: ["test/**/*.test.ts"],
  extensions: { ts: "module" },
  nodeArguments: [`--import=${import.meta.resolve("tsx")}`],
  workerThreads: false,
  timeout: "8m",
  environmentVariables: { DYNAMETA_CACHE_DIR: `${import.meta.dirname}/.cache/user` },
};
