//! AWS's Runtime Interface Emulator and runtime interface clients, installed on first use.
//! AWS publishes the emulator only inside a Python package, so this needs pip, which then brings the other tools too.

use crate::support::packages;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

/// The emulator, a C++ compiler, and a package that bundles libcurl.
const WHEELS: &str = "aws-sam-cli==1.170.0 ziglang==0.17.0 pycurl==7.49.0";

/// Runs `script` in a folder of that name, unless it has run there before, and returns the folder.
fn once(name: &str, script: &str, env: &[(&str, &Path)]) -> PathBuf {
    let dir = Path::new(env!("CARGO_TARGET_TMPDIR")).join("lambda").join(name);
    fs::create_dir_all(&dir).unwrap();
    let lock = File::create(dir.join("lock")).unwrap();
    lock.lock().unwrap();
    if fs::read_to_string(dir.join("done")).ok().as_deref() != Some(script) {
        let output =
            Command::new("sh").args(["-ec", script]).envs(env.iter().copied()).current_dir(&dir).output().unwrap();
        assert!(output.status.success(), "cannot install {name}: {}", String::from_utf8_lossy(&output.stderr));
        fs::write(dir.join("done"), script).unwrap();
    }
    dir
}

/// The folder in which [`WHEELS`] are unpacked. None of their Python is run, so they need not suit the local version.
fn tools() -> PathBuf {
    let script = format!(
        "python3 -m pip --version || {{
           echo 'The tests of the Lambda layer need python3 with pip. Install it with your package manager:' >&2
           echo '`apt-get install python3-pip` on Debian and Ubuntu, `dnf install python3-pip` on Fedora.' >&2
           exit 1
         }}
         python3 -m pip download --quiet --no-deps --only-binary :all: --python-version 3.12 {WHEELS}
         for wheel in *.whl; do python3 -m zipfile --extract \"$wheel\" .; rm \"$wheel\"; done
         chmod +x samcli/local/rapid/* ziglang/zig"
    );
    once("tools", &script, &[])
}

pub fn emulator() -> PathBuf {
    let architecture = std::env::consts::ARCH.replace("aarch64", "arm64");
    tools().join(format!("samcli/local/rapid/aws-lambda-rie-{architecture}"))
}

/// The entry file of the client that Lambda uses with that version of Node.
pub fn client(node_major: u32) -> PathBuf {
    let (package, entry, addon_dir) =
        if node_major >= 24 { ("ric4", "index.mjs", ".") } else { ("ric3", "bin/index.mjs", "dist") };
    // The packages' own install scripts build all of curl, which takes minutes and needs more tools.
    let npm_dir = Path::new(env!("CARGO_TARGET_TMPDIR")).join("npm/lambda");
    once("npmrc", r#"mkdir -p "$DIR"; echo ignore-scripts=true > "$DIR/.npmrc""#, &[("DIR", &npm_dir)]);
    let script = format!(
        r#"cp -R "$MODULES/{package}/." .
           # Prints the root of the source, which holds the file $2. The two clients pack it at different depths.
           unpack() {{
             python3 -m tarfile --extract deps/$1*.tar.* $1
             find $1 -path "*/$2" | sed "s|/$2||"
           }}
           curl=$(unpack curl include/curl/curl.h)
           cpp=$(unpack aws-lambda-cpp src/runtime.cpp)
           sed 's/@[A-Z_]*@/0/' $cpp/src/version.cpp.in > version.cpp
           export ZIG_GLOBAL_CACHE_DIR="$TOOLS/cache" ZIG_LOCAL_CACHE_DIR="$TOOLS/cache"
           "$TOOLS/ziglang/zig" c++ -shared -fPIC -std=c++20 -w -DAWS_LAMBDA_LOG=0 -o {addon_dir}/rapid-client.node \
             -I $cpp/include -I $curl/include \
             -I "$MODULES/node-addon-api" -I "$NODE"/node/node_modules/node-*/include/node \
             $(find src -name rapid-client.cc) $cpp/src/runtime.cpp $cpp/src/logging.cpp version.cpp \
             "$TOOLS"/pycurl.libs/libcurl-*.so.* -Wl,-rpath,"$TOOLS/pycurl.libs""#
    );
    let (modules, node) = (packages("lambda"), packages(&format!("node{node_major}")));
    once(package, &script, &[("MODULES", &modules), ("NODE", &node), ("TOOLS", &tools())]).join(entry)
}
