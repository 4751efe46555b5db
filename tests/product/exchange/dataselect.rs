//! EarthScope's own dataselect server.

use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::{Command, Stdio};

use super::{Running, wait_until};
use crate::sandbox::{Sandbox, python};

/// Serves the archive in `sds` on loopback, refusing requests for more than so many bytes.
fn serve(sandbox: &Sandbox, request_limit: usize) -> (Running, String) {
    let tool = |name: &str| {
        let mut command = Command::new(Path::new(&python()).with_file_name(name));
        command.current_dir(sandbox.path("")).stdout(Stdio::null()).stderr(Stdio::null());
        command
    };
    let files = walkdir::WalkDir::new(sandbox.path("sds")).min_depth(5).into_iter().flatten().map(|it| it.into_path());
    assert!(tool("mseedindex").args(["-sqlite", "index.sqlite"]).args(files).status().unwrap().success());
    // The server cannot read the time index of this indexer.
    let index = rusqlite::Connection::open(sandbox.path("index.sqlite")).unwrap();
    index.execute("UPDATE tsindex SET timeindex = NULL", []).unwrap();

    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let server = format!("interface = 127.0.0.1\nport = {}\nrequest_limit = {request_limit}", address.port());
    sandbox.write(
        "server.ini",
        format!("[index_db]\npath = index.sqlite\n[server]\n{server}\n[logging]\npath = server.log\n"),
    );
    let running = Running(tool("portable-fdsnws-dataselect").arg("server.ini").spawn().unwrap());
    wait_until("the server listens", || TcpStream::connect(address).is_ok());
    (running, format!("http://{address}"))
}

#[test]
#[ignore = "needs portable-fdsnws-dataselect and mseedindex beside ABALO_TEST_PYTHON"]
fn a_real_server_gives_the_samples_of_its_files_despite_its_limit_and_the_cache_outlives_it() {
    let sandbox = Sandbox::new();
    sandbox.run(&["simulate", "sds", "--duration", "5m", "--stations", "6"]);
    let options = ["--inventory", "sds/stations.xml", "--from", "2024-03-05T13:00:00", "--to", "2024-03-05T13:05:00"];
    let picks = |source: &str| sandbox.run(&[&["pick", source], &options[..]].concat());
    let event = "time,latitude,longitude,depth_km\n2024-03-05T13:01:35Z,-19.5,-45,0\n";
    sandbox.write("event.csv", event);
    sandbox.run(&["import", "event.csv", "--inventory", "sds/stations.xml"]);
    let cut = |source: &str| {
        sandbox.run(&["export", source, "--all", "--output", "cut.mseed"]);
        std::fs::read(sandbox.path("cut.mseed")).unwrap()
    };
    let (expected_picks, expected_cut) = (picks("sds"), cut("sds"));
    assert!(expected_picks.lines().count() > 6 && expected_cut.len() > 50_000);

    let (server, address) = serve(&sandbox, 60_000);
    assert!(cut(&address) == expected_cut);
    assert_eq!(picks(&address), expected_picks);
    assert!(sandbox.read("server.log").contains("413"));
    drop(server);
    assert!(cut(&address) == expected_cut);
}
