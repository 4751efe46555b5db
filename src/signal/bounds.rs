//! Searching samples for the first that leaves a range.

use std::ops::RangeInclusive;

use multiversion::multiversion;

/// The samples that are tested at once: without an exit among them, the test is vectorised.
const STRIDE: usize = 64;

/// The index of the first value that is outside the bounds or is not a number.
#[multiversion(targets("x86_64+avx2"))]
pub fn first_outside(values: &[f64], bounds: RangeInclusive<f64>) -> Option<usize> {
    let (least, most) = bounds.into_inner();
    let mut skipped = 0;
    for stride in values.as_chunks::<STRIDE>().0 {
        let mut are_within = true;
        for &value in stride {
            are_within &= (least <= value) & (value <= most);
        }
        if !are_within {
            break;
        }
        skipped += STRIDE;
    }
    Some(skipped + values[skipped..].iter().position(|value| !(least..=most).contains(value))?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_stray_value_is_found_at_any_place() {
        assert_eq!(first_outside(&[1.0; 200], -1.0..=1.0), None);
        for (place, stray) in (0..200).zip([1.5, -1.5, f64::NAN].into_iter().cycle()) {
            let mut values = [0.5; 201];
            (values[place], values[200]) = (stray, 9.0);
            assert_eq!(first_outside(&values, -1.0..=1.0), Some(place));
        }
    }
}
