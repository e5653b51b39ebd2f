//! How `pgraph serve` starts and stops.

use crate::server::Server;
use crate::support::{Project, node};
use crate::wire::{eventually, listen};
use serde_json::json;
use std::net::TcpStream;
use std::os::unix::process::CommandExt;
use std::process::Command;

#[test]
fn no_signal_leaves_a_server_or_a_scratch_folder() {
    // A terminal sends Ctrl-C to the whole group, which a negative id names.
    for (signal, group) in [("INT", "-"), ("INT", ""), ("TERM", ""), ("KILL", "")] {
        let project = Project::new(&[]);
        let mut command = Server::command(&project, &node(22), &["--semantics", "drain"]);
        command.process_group(0);
        let mut server = Server::launch(command, project).with("function main() {}");
        assert_eq!((server.run(json!({})).0, server.scratch().len()), (200, 1));

        let kill = format!("kill -s {signal} -- {group}{}", server.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        server.child.wait().unwrap();
        eventually("the port to close", || TcpStream::connect(("127.0.0.1", server.port)).is_err());
        eventually("the scratch folder to go", || server.scratch().is_empty());
        assert!(!server.stderr().contains("pgraph:"), "{signal}: {}", server.stderr());
    }
}

#[test]
fn an_action_that_exits_ends_the_command_with_a_message() {
    let mut server = Server::start(&node(22), &[]).with("function main() { process.exit(3); }");
    let _request = server.begin(json!({}));
    assert_eq!(server.child.wait().unwrap().code(), Some(2));
    assert!(server.stderr().contains("the server stopped (exit status: 3)"), "{}", server.stderr());
    assert!(server.scratch().is_empty());
}

#[test]
fn a_failure_to_start_names_its_cause() {
    let (_taken, port) = listen();
    for (args, cause) in [
        (["--port", &port.to_string()], format!("cannot listen on 127.0.0.1:{port}")),
        (["--node", "no-such-node"], "cannot find no-such-node".into()),
        (["--node", "true"], "is not Node".into()),
    ] {
        let output = Project::new(&[]).run(&[&["serve"], &args[..]].concat());
        assert!(output.code == 2 && output.stdout.is_empty() && output.stderr.contains(&cause), "{output:?}");
    }
}
