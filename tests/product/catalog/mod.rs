//! The catalog's commands, the settings, the manual, and statistics.

mod settings;
mod statistics;
mod upkeep;

/// An events table with one event a minute from 2024-03-05, numbered from `first`.
fn events_csv(first: usize, count: usize) -> String {
    let row = |number: usize| {
        let (day, hour, minute) = (5 + number / 1440, number / 60 % 24, number % 60);
        format!("e{number},2024-03-{day:02}T{hour:02}:{minute:02}:00Z,-20,-45,5,2.5\n")
    };
    "event,time,latitude,longitude,depth_km,magnitude\n".to_owned()
        + &String::from_iter((first..first + count).map(row))
}
