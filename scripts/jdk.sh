# shellcheck shell=bash
# Sourced by the launcher and the test script.

# Whether the folder holds a JDK, compiler included, of version 25 or later.
is_jdk25() {
  local line
  [[ -x $1/bin/java && -x $1/bin/javac && -r $1/release ]] || return 1
  while IFS= read -r line; do
    if [[ $line =~ ^JAVA_VERSION=\"([0-9]+) ]]; then
      ((BASH_REMATCH[1] >= 25))
      return
    fi
  done <"$1/release"
  return 1
}

# Where scripts/test puts the programs that the system's packages lack.
tools_dir=${XDG_CACHE_HOME:-${HOME:-/tmp}/.cache}/holdpoint

# Prints the home of the first such JDK: the user's choice first, then the usual places.
find_jdk25() {
  local home on_path
  on_path=$(readlink -f "$(command -v java)" 2>/dev/null) || on_path=
  for home in "${JAVA_HOME:-}" "${on_path%/bin/java}" /usr/lib/jvm/*25* /usr/lib/jvm/* /usr/java/* /opt/java/* /opt/*jdk* \
    /Library/Java/JavaVirtualMachines/*/Contents/Home {/opt/homebrew,/usr/local}/opt/openjdk*/libexec/openjdk.jdk/Contents/Home \
    "${HOME:-}"/{.sdkman/candidates/java,.jdks,.asdf/installs/java,.local/share/mise/installs/java}/* \
    "${CONDA_PREFIX:-}/lib/jvm" "$tools_dir/jdk/lib/jvm"; do
    if is_jdk25 "$home"; then
      echo "$home"
      return
    fi
  done
  return 1
}
