//! How numbers are shown, so that another processor's round-off changes no digit.

/// A value to four significant digits, or to fewer near the round-off level `floor`. Below that it shows as `< floor`.
pub fn rounded(value: f64, floor: f64) -> String {
    let size = value.abs();
    if !value.is_finite() {
        "-".to_owned()
    } else if size <= floor && floor > 0.0 {
        format!("< {floor:e}")
    } else if value.fract() == 0.0 && size < 1e9 {
        format!("{}", value + 0.0)
    } else {
        significant(value, (size / floor).log10().ceil().clamp(1.0, 4.0) as usize)
    }
}

/// A value to this many significant digits, with an exponent if it is below 0.01 or above 10,000.
pub fn significant(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.*e}", digits - 1);
    match scientific.split_once('e').and_then(|(_, exponent)| exponent.parse::<i32>().ok()) {
        Some(exponent @ -2..=3) => format!("{value:.*}", (digits as i32 - 1 - exponent).max(0) as usize),
        _ => scientific,
    }
}

/// The shortest text that parses back to the same value.
pub fn exact(value: f64) -> String {
    if value == 0.0 || (1e-3..1e6).contains(&value.abs()) { format!("{value}") } else { format!("{value:e}") }
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        ..0.001 => "< 0.001 s".to_owned(),
        ..100.0 => format!("{} s", significant(seconds, 2)),
        ..6000.0 => format!("{} min", significant(seconds / 60.0, 2)),
        _ => format!("{} h", significant(seconds / 3600.0, 2)),
    }
}

pub fn bytes(bytes: f64) -> String {
    if bytes < 1e9 {
        format!("{} MB", significant(bytes / 1e6, 3))
    } else {
        format!("{} GB", significant(bytes / 1e9, 3))
    }
}
