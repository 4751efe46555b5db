//! Wall time, processor time and peak memory of a program, for ratios to a peer in the same run.

use std::process::{Command, Stdio};
use std::time::Instant;

/// The cost of one run, and what it printed.
pub struct Run {
    pub wall_s: f64,
    pub cpu_s: f64,
    pub peak_mb: f64,
    pub output: String,
}

impl std::fmt::Display for Run {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Run { wall_s, cpu_s, peak_mb, output } = self;
        write!(formatter, "{wall_s:.2} s wall, {cpu_s:.2} s CPU, {peak_mb:.0} MB, {} lines", output.lines().count())
    }
}

/// Runs a command to its end, which must be a success.
#[expect(clippy::zombie_processes, reason = "wait4 reaps the child, and also gives its resource use")]
pub fn run(command: &mut Command) -> Run {
    let started = Instant::now();
    let mut child = command.stdout(Stdio::piped()).spawn().expect("the program starts");
    let output = std::io::read_to_string(child.stdout.take().expect("output is piped")).expect("output is text");
    let mut status = 0;
    // SAFETY: `rusage` is plain data, and both pointers are valid during the call.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage);
        usage
    };
    assert_eq!(status, 0, "{command:?} failed");
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    Run {
        wall_s: started.elapsed().as_secs_f64(),
        cpu_s: seconds(usage.ru_utime) + seconds(usage.ru_stime),
        peak_mb: usage.ru_maxrss as f64 / 1024.0,
        output,
    }
}
