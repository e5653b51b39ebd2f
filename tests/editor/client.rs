//! As much of an editor as the tests need.

use crate::support::Project;
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use std::io::BufReader;
use std::process::{Child, ChildStdout, Stdio};

pub struct Editor<'a> {
    project: &'a Project,
    server: Child,
    from_server: BufReader<ChildStdout>,
    requests: i32,
}

impl<'a> Editor<'a> {
    pub fn start(project: &'a Project) -> Self {
        let mut server = project.command(&["lsp"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let from_server = BufReader::new(server.stdout.take().unwrap());
        let mut editor = Self { project, server, from_server, requests: 0 };
        editor.ask("initialize", json!({ "capabilities": {}, "rootUri": editor.uri("") }));
        editor.notify("initialized", json!({}));
        editor
    }

    pub fn uri(&self, file: &str) -> String {
        format!("file://{}", self.project.dir().join(file).display()).replace(' ', "%20")
    }

    fn send(&mut self, message: Message) {
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn receive(&mut self) -> Message {
        Message::read(&mut self.from_server).unwrap().expect("the server has exited")
    }

    fn notify(&mut self, method: &str, params: Value) {
        self.send(Notification::new(method.into(), params).into());
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        self.requests += 1;
        self.send(Request::new(self.requests.into(), method.into(), params).into());
        loop {
            if let Message::Response(response) = self.receive() {
                return response.response_result.unwrap();
            }
        }
    }

    /// The parameters of the next notification of this kind.
    pub fn next(&mut self, method: &str) -> Value {
        loop {
            match self.receive() {
                Message::Notification(notification) if notification.method == method => return notification.params,
                _ => {}
            }
        }
    }

    fn diagnostics(&mut self, file: &str) -> Vec<Value> {
        loop {
            let published = self.next("textDocument/publishDiagnostics");
            if published["uri"] == self.uri(file) {
                return published["diagnostics"].as_array().unwrap().clone();
            }
        }
    }

    pub fn open(&mut self, file: &str) -> Vec<Value> {
        let document = json!({ "uri": self.uri(file), "version": 1, "text": self.project.read(file) });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        self.diagnostics(file)
    }

    pub fn change(&mut self, file: &str, text: &str) {
        let params = json!({ "textDocument": { "uri": self.uri(file) }, "contentChanges": [{ "text": text }] });
        self.notify("textDocument/didChange", params);
    }

    pub fn save(&mut self, file: &str) {
        self.notify("textDocument/didSave", json!({ "textDocument": { "uri": self.uri(file) } }));
    }

    pub fn actions(&mut self, file: &str, line: u32) -> Vec<Value> {
        let at = json!({ "line": line, "character": 0 });
        let params = json!({ "textDocument": { "uri": self.uri(file) }, "range": { "start": at, "end": at } });
        self.ask("textDocument/codeAction", params).as_array().unwrap().clone()
    }

    /// Returns the diagnostics that follow.
    pub fn apply_and_save(&mut self, file: &str, action: &Value) -> Vec<Value> {
        let before = self.project.read(file);
        let offset = |at: &Value| {
            let lines = before.split_inclusive('\n').take(at["line"].as_u64().unwrap() as usize);
            lines.map(|line| line.encode_utf16().count()).sum::<usize>() + at["character"].as_u64().unwrap() as usize
        };
        let mut units: Vec<_> = before.encode_utf16().collect();
        for edit in action["edit"]["changes"][self.uri(file)].as_array().unwrap().iter().rev() {
            let range = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
            units.splice(range, edit["newText"].as_str().unwrap().encode_utf16());
        }
        let after = String::from_utf16(&units).unwrap();
        self.change(file, &after);
        self.project.write(file, after);
        self.save(file);
        self.diagnostics(file)
    }

    pub fn quit(mut self) {
        self.ask("shutdown", Value::Null);
        self.notify("exit", Value::Null);
        assert!(self.server.wait().unwrap().success());
    }
}
