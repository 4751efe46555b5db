//! The real binary in a pseudo-terminal, with the screen that a terminal would show.

use std::io::{Read, Write};
use std::path::Path;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize};

const PATIENCE: Duration = Duration::from_secs(120);

pub struct Terminal {
    pub master: Box<dyn MasterPty + Send>,
    pub child: Box<dyn Child + Send + Sync>,
    pub parser: vt100::Parser,
    /// Everything that the program has written.
    pub received: Vec<u8>,
    keyboard: Box<dyn Write + Send>,
    output: mpsc::Receiver<Vec<u8>>,
}

impl Terminal {
    pub fn start(folder: &Path, arguments: &[&str], (cols, rows): (u16, u16), variables: &[(&str, &str)]) -> Terminal {
        let pair = portable_pty::native_pty_system().openpty(PtySize { rows, cols, ..Default::default() }).unwrap();
        let mut command = CommandBuilder::new(env!("CARGO_BIN_EXE_abalo"));
        command.args(arguments);
        command.cwd(folder);
        command.env_clear();
        for (name, value) in
            [("TERM", "xterm-256color"), ("USER", "tester"), ("LANG", "C.UTF-8")].iter().chain(variables)
        {
            command.env(name, value);
        }
        let (sender, output) = mpsc::channel();
        let mut reader = pair.master.try_clone_reader().unwrap();
        std::thread::spawn(move || {
            let mut bytes = [0; 65536];
            while let Ok(count @ 1..) = reader.read(&mut bytes) {
                let _ = sender.send(bytes[..count].to_vec());
            }
        });
        Terminal {
            child: pair.slave.spawn_command(command).unwrap(),
            keyboard: pair.master.take_writer().unwrap(),
            parser: vt100::Parser::new(rows.try_into().unwrap(), cols.try_into().unwrap(), 0),
            received: Vec::new(),
            master: pair.master,
            output,
        }
    }

    pub fn send(&mut self, keys: &str) -> &mut Terminal {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Takes in output until none has come for a while, or the program has ended.
    pub fn drain(&mut self, quiet: Duration) {
        while let Ok(bytes) = self.output.recv_timeout(quiet) {
            self.parser.process(&bytes);
            self.received.extend(bytes);
        }
    }

    #[track_caller]
    pub fn wait_until(&mut self, is_there: impl Fn(&Terminal) -> bool) -> &mut Terminal {
        let started = Instant::now();
        while !is_there(self) {
            assert!(started.elapsed() < PATIENCE, "waited in vain at:\n{}", self.parser.screen().contents());
            std::thread::sleep(Duration::from_millis(1));
            self.drain(Duration::from_millis(1));
        }
        self
    }

    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> &mut Terminal {
        self.wait_until(|terminal| terminal.parser.screen().contents().contains(text))
    }

    /// Waits for the program to end, and tells whether it succeeded.
    pub fn finish(&mut self) -> bool {
        let started = Instant::now();
        loop {
            let status = self.child.try_wait().unwrap();
            self.drain(Duration::from_millis(50));
            match status {
                Some(status) => return status.success(),
                None => assert!(started.elapsed() < PATIENCE, "it does not end:\n{}", self.parser.screen().contents()),
            }
        }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if self.child.try_wait().is_ok_and(|status| status.is_none()) {
            let _ = self.child.kill();
        }
    }
}
