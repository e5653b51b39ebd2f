//! AWS's Runtime Interface Emulator and runtime interface clients, installed on first use.
//! This needs `python3` with pip, `g++`, `xz` and libcurl.

use crate::support::packages;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

/// The emulator is published inside this package.
const SAM_CLI: &str = "aws-sam-cli==1.170.0";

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

pub fn emulator() -> PathBuf {
    let binary = format!("samcli/local/rapid/aws-lambda-rie-{}", std::env::consts::ARCH.replace("aarch64", "arm64"));
    let script = format!(
        "python3 -m pip download --quiet --no-deps --only-binary :all: {SAM_CLI}
         python3 -m zipfile --extract *.whl .
         rm *.whl
         chmod +x {binary}"
    );
    once("emulator", &script, &[]).join(binary)
}

/// The entry file of the client that Lambda uses with that version of Node.
pub fn client(node_major: u32) -> PathBuf {
    let (package, entry, addon_dir) =
        if node_major >= 24 { ("ric4", "index.mjs", ".") } else { ("ric3", "bin/index.mjs", "dist") };
    // The packages' own install scripts build all of curl, which takes minutes.
    let npm_dir = Path::new(env!("CARGO_TARGET_TMPDIR")).join("npm/lambda");
    once("npmrc", r#"mkdir -p "$DIR"; echo ignore-scripts=true > "$DIR/.npmrc""#, &[("DIR", &npm_dir)]);
    let script = format!(
        r#"cp -R "$MODULES/{package}/." .
           mkdir -p cpp curl
           tar -xf deps/curl*.tar.* -C curl --strip-components=1
           tar -xf deps/aws-lambda-cpp*.tar.* -C cpp --strip-components=1
           sed 's/@[A-Z_]*@/0/' cpp/src/version.cpp.in > version.cpp
           g++ -shared -fPIC -std=c++20 -DAWS_LAMBDA_LOG=0 -o {addon_dir}/rapid-client.node \
             -I cpp/include -I curl/include -I "$MODULES/node-addon-api" -I "$NODE"/node/node_modules/node-*/include/node \
             $(find src -name rapid-client.cc) cpp/src/runtime.cpp cpp/src/logging.cpp version.cpp -l:libcurl.so.4"#
    );
    once(package, &script, &[("MODULES", &packages("lambda")), ("NODE", &packages(&format!("node{node_major}")))])
        .join(entry)
}
