//! A progress bar, for long work on a terminal.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

const STEPS: u64 = 1000;
const PATIENCE: Duration = Duration::from_millis(200);

/// Runs `work`, which reports the fraction that it has done. The user has waited since `start`.
pub fn showing<T>(start: Instant, work: impl FnOnce(&dyn Fn(f64)) -> T) -> T {
    let style = ProgressStyle::with_template("{bar:40} {percent}% {elapsed}")
        .expect("the template is valid");
    let bar = ProgressBar::new(STEPS).with_style(style);

    let result = work(&|done| {
        if start.elapsed() > PATIENCE {
            bar.set_position((done * STEPS as f64) as u64);
        }
    });

    bar.finish_and_clear();
    result
}
