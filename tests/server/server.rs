//! A running action server.

use crate::support::{Project, node};
use crate::wire::{Connection, eventually};
use serde_json::{Value, json};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::thread;
use std::time::{SystemTime, UNIX_EPOCH};

pub const MARKER: &str = "XXX_THE_END_OF_A_WHISK_ACTIVATION_XXX\n";

/// Runs `test` with Node 20, 22 and 24, each in a thread that is named after it.
pub fn on_every_node(test: impl Fn(&Path) + Sync) {
    thread::scope(|scope| {
        for major in [20, 22, 24] {
            let test = &test;
            let name = format!("{} on Node {major}", thread::current().name().unwrap_or_default());
            thread::Builder::new().name(name).spawn_scoped(scope, move || test(&node(major))).unwrap();
        }
    });
}

/// The body of a `/run` whose deadline is `ms` away.
pub fn run_within(ms: u128, value: Value) -> Value {
    let deadline = SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_millis() + ms;
    json!({ "value": value, "deadline": deadline.to_string() })
}

pub fn ok(body: Value) -> (u16, Value) {
    (200, body)
}

pub fn failed(status: u16, message: &str) -> (u16, Value) {
    (status, json!({ "error": message }))
}

pub struct Server {
    pub child: Child,
    pub port: u16,
    project: Project,
}

impl Server {
    /// `pgraph serve` on a free port.
    pub fn start(node: &Path, args: &[&str]) -> Self {
        let project = Project::new(&[]);
        Self::launch(Self::command(&project, node, args), project)
    }

    pub fn command(project: &Project, node: &Path, args: &[&str]) -> Command {
        let mut command = project.command(&["serve", "--port", "0", "--node", node.to_str().unwrap()]);
        command.args(args);
        command
    }

    pub fn launch(mut command: Command, project: Project) -> Self {
        let log = |name| File::create(project.dir().join(name)).unwrap();
        fs::create_dir(project.dir().join("tmp")).unwrap();
        command.env("TMPDIR", project.dir().join("tmp")).stdout(log("stdout")).stderr(log("stderr"));
        let mut server = Self { child: command.spawn().unwrap(), port: 0, project };
        eventually("the first line", || server.stdout().contains('\n') || server.child.try_wait().unwrap().is_some());
        let port = server.stdout().trim_end().strip_prefix("listening on http://127.0.0.1:").map(str::parse);
        server.port = port.unwrap_or_else(|| panic!("{}", server.stderr())).unwrap();
        server
    }

    /// Loads an action whose function is `main`.
    pub fn with(self, code: &str) -> Self {
        assert_eq!(self.init(json!({ "main": "main", "code": code })), ok(json!({ "OK": true })));
        self
    }

    pub fn send(&self, route: &str, body: Value) -> Connection {
        let mut connection = Connection::open(self.port);
        connection.post(route, &body);
        connection
    }

    pub fn init(&self, value: Value) -> (u16, Value) {
        self.send("/init", json!({ "value": value })).reply()
    }

    pub fn begin(&self, value: Value) -> Connection {
        self.send("/run", json!({ "value": value }))
    }

    pub fn run(&self, value: Value) -> (u16, Value) {
        self.begin(value).reply()
    }

    pub fn termination(&self) -> Connection {
        self.send("/await", json!({}))
    }

    pub fn stdout(&self) -> String {
        self.project.read("stdout")
    }

    pub fn stderr(&self) -> String {
        self.project.read("stderr")
    }

    /// How many log markers each stream has.
    pub fn markers(&self) -> [usize; 2] {
        [self.stdout(), self.stderr()].map(|log| log.matches(MARKER).count())
    }

    /// What the server has put in its temporary folder.
    pub fn scratch(&self) -> Vec<PathBuf> {
        fs::read_dir(self.project.dir().join("tmp")).unwrap().map(|entry| entry.unwrap().path()).collect()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        drop(self.child.kill());
        drop(self.child.wait());
    }
}
