#!/bin/bash -p
# dynameta's RUSTC_WRAPPER; wrapper.ts describes its variables, and rustc-wrapper.rs is its twin.
# Not sh, which may drop variables such as `CC_x86_64-unknown-linux-gnu`. `-p` ignores BASH_ENV.

package=$CARGO_PKG_NAME-$CARGO_PKG_VERSION
is_versioned=
if [[ " $DYNAMETA_CRATES " == *" $CARGO_PKG_NAME@$CARGO_PKG_VERSION "* &&
  $CARGO_MANIFEST_DIR != "$DYNAMETA_REGISTRY"* ]]; then
  is_versioned=1
  set_parts() {
    export CARGO_PKG_VERSION=$1 CARGO_PKG_VERSION_MAJOR=$2 CARGO_PKG_VERSION_MINOR=$3
    export CARGO_PKG_VERSION_PATCH=$4 CARGO_PKG_VERSION_PRE=$5
  }
  set_parts $DYNAMETA_CRATE_VERSION
fi

# A copy of this file that stands in for a build script: see the end.
if [[ -f ${0%/*}/real-build-script ]]; then exec "${0%/*}/real-build-script" "$@"; fi

arguments=(${DYNAMETA_USER_WRAPPER:+"$DYNAMETA_USER_WRAPPER"})
# Cargo and build scripts also call the wrapper to ask what the compiler can do.
if [[ -z $CARGO_CRATE_NAME ]]; then exec "${arguments[@]}" "$@"; fi

cd -P .
renames=$DYNAMETA_REMAP
if [[ " $* " == *" --cap-lints "* ]]; then renames=; fi
previous= directory= suffix=
for argument; do
  if [[ $argument == --crate-name && $DYNAMETA_REMAP ]]; then
    arguments+=("--remap-path-prefix=$PWD=/crates/$package")
    arguments+=("--remap-path-prefix=$DYNAMETA_REMAP=/rustup")
    arguments+=(${OUT_DIR:+"--remap-path-prefix=$OUT_DIR=/crates/$package/out"})
  elif [[ $argument == metadata=* && $renames ]]; then
    argument=metadata=$package
    renames=
  elif [[ $argument == extra-filename=* ]]; then
    suffix=${argument#*=}
  elif [[ $previous == --out-dir ]]; then
    directory=$argument
  fi
  arguments+=("$argument")
  previous=$argument
done

if [[ -z $is_versioned || $CARGO_CRATE_NAME != build_script_* || -z $directory ]]; then
  exec "${arguments[@]}"
fi
# Cargo itself sets the version for a build script that it runs, so we have to get in between.
script=$directory/$CARGO_CRATE_NAME$suffix
"${arguments[@]}" && mv -f "$script" "$directory/real-build-script" && cp "$0" "$script"
