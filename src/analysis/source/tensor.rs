//! Moment tensors and their parts.

use nalgebra::{Matrix3, Vector3};

use super::geometry::{Axis, DoubleCouple};
use crate::model::{Mechanism, Plane};

pub fn moment_magnitude(moment_nm: f64) -> f64 {
    (moment_nm.log10() - 9.1) / 1.5
}

pub fn moment_nm(magnitude: f64) -> f64 {
    10.0_f64.powf(1.5 * magnitude + 9.1)
}

/// The standard deviation of the moment rate in time: a triangle's, with the Global CMT project's half duration.
pub fn pulse_sigma_s(magnitude: f64) -> f64 {
    2.26e-6 * moment_nm(magnitude).cbrt() / 6.0_f64.sqrt()
}

/// A symmetric tensor, north, east and down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tensor(pub Matrix3<f64>);

/// The parts of a tensor, whose absolute values add up to 1 (Vavryčuk 2015).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shares {
    pub isotropic: f64,
    pub clvd: f64,
    pub double_couple: f64,
}

impl From<Plane> for Tensor {
    fn from(plane: Plane) -> Tensor {
        Tensor(DoubleCouple::from(plane).matrix())
    }
}

impl Tensor {
    /// The mechanism's full tensor where it has one, else its double couple with its moment, or 1.
    pub fn of(mechanism: &Mechanism) -> Tensor {
        let stored = mechanism.tensor.as_ref();
        let full = stored.and_then(|tensor| tensor.components_nm).map(Tensor::from_components);
        full.filter(|tensor| tensor.moment().is_normal()).unwrap_or_else(|| {
            let moment = stored.and_then(|tensor| tensor.moment_nm).filter(|moment| *moment > 0.0);
            Tensor(Tensor::from(mechanism.plane).0 * moment.unwrap_or(1.0))
        })
    }

    /// From Mrr, Mtt, Mpp, Mrt, Mrp, Mtp (up, south, east), as QuakeML has them.
    pub fn from_components([rr, tt, pp, rt, rp, tp]: [f64; 6]) -> Tensor {
        Tensor(Matrix3::new(tt, -tp, rt, -tp, pp, -rp, rt, -rp, rr))
    }

    /// Mrr, Mtt, Mpp, Mrt, Mrp, Mtp.
    pub fn components(&self) -> [f64; 6] {
        let m = &self.0;
        [m.m33, m.m11, m.m22, m.m13, -m.m23, -m.m12]
    }

    /// The scalar moment, by the Euclidean norm (Silver and Jordan 1982).
    pub fn moment(&self) -> f64 {
        self.0.norm() * std::f64::consts::FRAC_1_SQRT_2
    }

    /// The P wave's amplitude along a ray. Compression is positive.
    pub fn p_radiation(&self, ray: &Vector3<f64>) -> f64 {
        ray.dot(&(self.0 * ray))
    }

    /// The T, B and P axes, each with its eigenvalue.
    pub fn principal_axes(&self) -> [(f64, Axis); 3] {
        eigen_descending(&self.0).map(|(value, vector)| (value, Axis::along(vector)))
    }

    /// The double couple with the same axes.
    pub fn double_couple(&self) -> DoubleCouple {
        let [(_, tension), _, (_, pressure)] = eigen_descending(&self.0);
        DoubleCouple::from_axes(pressure, tension)
    }

    pub fn shares(&self) -> Shares {
        let [t, b, p] = eigen_descending(&self.0).map(|(value, _)| value);
        let isotropic = (t + b + p) / 3.0;
        let clvd = 2.0 / 3.0 * (t + p - 2.0 * b);
        let double_couple = (t - p - (t + p - 2.0 * b).abs()) / 2.0;
        let whole = (isotropic.abs() + clvd.abs() + double_couple).max(f64::MIN_POSITIVE);
        Shares { isotropic: isotropic / whole, clvd: clvd / whole, double_couple: double_couple / whole }
    }
}

/// The eigenvalues and unit eigenvectors of a symmetric matrix, largest first.
pub(super) fn eigen_descending(matrix: &Matrix3<f64>) -> [(f64, Vector3<f64>); 3] {
    // The limit on iterations keeps a matrix that is not finite from hanging the solver.
    let Some(eigen) = matrix.try_symmetric_eigen(f64::EPSILON, 200) else {
        return [Vector3::x(), Vector3::y(), Vector3::z()].map(|vector| (0.0, vector));
    };
    let mut pairs = [0, 1, 2].map(|index| (eigen.eigenvalues[index], eigen.eigenvectors.column(index).into_owned()));
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_follow_the_global_catalogs_convention() {
        // Aki and Richards, box 4.4.
        let cases = [
            ("0/90/0", [0.0, 0.0, 0.0, 0.0, 0.0, -1.0]),
            ("0/45/90", [1.0, 0.0, -1.0, 0.0, 0.0, 0.0]),
            ("0/90/90", [0.0, 0.0, 0.0, 0.0, 1.0, 0.0]),
            ("90/90/90", [0.0, 0.0, 0.0, 1.0, 0.0, 0.0]),
        ];
        for (plane, expected) in cases {
            let tensor = Tensor::from(plane.parse::<Plane>().unwrap());
            assert!(tensor.components().iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12), "{plane}");
            assert!((Tensor::from_components(expected).0 - tensor.0).norm() < 1e-12);
        }
    }

    #[test]
    fn pure_sources_are_all_of_one_part() {
        let diagonal = |x, y, z| Tensor(Matrix3::from_diagonal(&Vector3::new(x, y, z))).shares();
        assert!((diagonal(1.0, 1.0, 1.0).isotropic - 1.0).abs() < 1e-12);
        assert!((diagonal(2.0, -1.0, -1.0).clvd - 1.0).abs() < 1e-12);
        assert!((diagonal(1.0, 0.0, -1.0).double_couple - 1.0).abs() < 1e-12);
    }
}
