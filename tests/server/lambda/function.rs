//! A function with the layer, running in the emulator on loopback.

use super::install;
use crate::support::{Project, node};
use crate::wire::{Connection, eventually, listen};
use serde_json::Value;
use std::fs::File;
use std::net::TcpStream;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command};

pub struct Function {
    emulator: Child,
    port: u16,
    project: Project,
}

impl Function {
    /// `code` is `app.js`, which exports `handler`. `env` wins over the defaults.
    pub fn start(node_major: u32, code: &str, env: &[(&str, &str)]) -> Self {
        Self::start_with(&install::client(node_major), node_major, code, env)
    }

    /// The same, with `entry` as the file that Node is started with.
    pub fn start_with(entry: &Path, node_major: u32, code: &str, env: &[(&str, &str)]) -> Self {
        Self::start_behind(&[], entry, node_major, code, env)
    }

    /// The same, with `wrapper` as the start of the command line.
    pub fn start_behind(wrapper: &[&str], entry: &Path, node_major: u32, code: &str, env: &[(&str, &str)]) -> Self {
        let project = Project::new(&[("app.js", code)]);
        assert_eq!(project.run(&["runtime", "lambda", "--out", "opt"]).code, 0);
        let (program, node) = (install::emulator(), node(node_major));
        let log = File::create(project.dir().join("log")).unwrap();
        let [port, api_port] = [listen(), listen()].map(|(_, port)| port);
        let emulator = Command::new(program)
            .args(["--runtime-interface-emulator-address", &format!("127.0.0.1:{port}")])
            .args(["--runtime-api-address", &format!("127.0.0.1:{api_port}"), "--log-level", "debug"])
            .args(wrapper)
            .args([node, entry.into(), "app.handler".into()])
            .env_clear()
            .env("_HANDLER", "app.handler")
            .env("LAMBDA_TASK_ROOT", project.dir())
            .env("AWS_LAMBDA_FUNCTION_TIMEOUT", "60")
            .env("NODE_OPTIONS", format!("--require {:?}", project.dir().join("opt/pgraph/end.js")))
            .envs(env.iter().copied())
            .current_dir(project.dir())
            .process_group(0)
            .stdout(log.try_clone().unwrap())
            .stderr(log)
            .spawn()
            .unwrap();
        let function = Self { emulator, port, project };
        eventually("the emulator", || TcpStream::connect(("127.0.0.1", port)).is_ok());
        function
    }

    /// The emulator answers only when the whole invocation is over, and cannot take another until then.
    pub fn invoke(&self, event: Value) -> Connection {
        let mut connection = Connection::open(self.port);
        connection.post("/2015-03-31/functions/function/invocations", &event);
        connection
    }

    /// The emulator's log and the function's.
    pub fn log(&self) -> String {
        self.project.read("log")
    }

    pub fn count(&self, text: &str) -> usize {
        self.log().matches(text).count()
    }

    /// Waits until the runtime has posted `total` results, which is when real Lambda answers the caller.
    pub fn await_posted(&self, total: usize) {
        let posts = |line: &&str| line.contains("API request") && line.contains("POST /2018-06-01/runtime/invocation/");
        eventually("the response to be posted", || self.log().lines().filter(posts).count() == total);
    }
}

impl Drop for Function {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.log());
        }
        // On SIGTERM it stops the runtime, which is in a process group of its own.
        drop(Command::new("sh").args(["-c", &format!("kill {}", self.emulator.id())]).status());
        drop(self.emulator.wait());
    }
}
