//! Removes half-written files when the program is told to stop.

use crate::output;

/// From now on, Ctrl-C tidies up first. If that cannot be arranged, it only ends the program.
#[cfg(windows)]
pub(super) fn watch() {
    // The status that Windows itself gives a program that Ctrl-C has ended.
    const STATUS_CONTROL_C_EXIT: i32 = 0xC000_013A_u32.cast_signed();
    ctrlc::set_handler(|| output::abandon_drafts(|| std::process::exit(STATUS_CONTROL_C_EXIT))).ok();
}

/// From now on, Ctrl-C and `kill` tidy up first. If that cannot be arranged, they only end the program.
#[cfg(unix)]
pub(super) fn watch() {
    use signal_hook::consts::{SIGINT, SIGTERM};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    let signals = [SIGINT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal));
    let (starting, started) = std::sync::mpsc::channel::<()>();
    let wait = move || {
        let Ok(mut signals) = Signals::new(signals) else { return };
        drop(starting);
        for signal in signals.forever() {
            // Dying of the signal itself is what stops a shell's loop too.
            output::abandon_drafts(|| drop(emulate_default_handler(signal)));
        }
    };
    std::thread::Builder::new().name("signals".into()).spawn(wait).ok();
    // No file may be begun before the thread is listening, or has given up.
    started.recv().ok();
}

/// A script has its background jobs ignore Ctrl-C. Only Linux tells that without `unsafe` code.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    ignored.is_some_and(|ignored| ignored >> (signal - 1) & 1 == 1)
}
