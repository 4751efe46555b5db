//! The places where a new station may stand.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

use super::study::Extent;
use crate::analysis::network::design::planned_station;
use crate::analysis::network::{Polygon, area_around};
use crate::cli::messages;
use crate::earth::regions;
use crate::format;
use crate::format::table::{Table, names};
use crate::model::{Point, Station};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Candidate sites")]
pub struct Sites {
    #[command(flatten)]
    pub extent: Extent,
    /// Only inside this outline: GeoJSON polygons, or a CSV of the corners' latitude and longitude
    #[arg(long, value_name = "FILE")]
    polygon: Option<PathBuf>,
    /// Only on the land of this country or state, such as Brazil or Goiás
    #[arg(long, value_name = "NAME")]
    within: Option<String>,
    /// A list instead of a lattice: a station file, or a CSV of latitude and longitude
    #[arg(long, value_name = "FILE", conflicts_with = "spacing")]
    candidates: Option<PathBuf>,
}

impl Sites {
    /// Without a box, a polygon or a list, they lie on a lattice around these points.
    pub fn candidates(&self, around: &[Point]) -> Result<Vec<Station>> {
        let polygon = self.polygon.as_deref().map(read_polygon).transpose()?;
        let mut sites = match &self.candidates {
            Some(path) => read_list(path)?,
            None => {
                let outlined = polygon.as_ref().and_then(|polygon| area_around(&polygon.0.concat(), 0.0));
                let extent = Extent { area: self.extent.area.or(outlined), spacing: self.extent.spacing };
                extent.lattice(around)?.points().into_iter().map(unnamed).collect()
            }
        };
        let listed_area = self.extent.area.filter(|_| self.candidates.is_some());
        sites.retain(|site| listed_area.is_none_or(|area| area.contains(site.point)));
        sites.retain(|site| polygon.as_ref().is_none_or(|polygon| polygon.contains(site.point)));
        if let Some(name) = &self.within {
            sites.retain(|site| regions::is_within(site.point, name));
            ensure!(
                !sites.is_empty(),
                "--within: no candidate lies in a country or state called {name}; try --polygon"
            );
        }
        Ok(sites)
    }
}

/// The chosen candidates, with names for those that have none.
pub fn named(chosen: impl Iterator<Item = Station>, known: &[Station]) -> Vec<Station> {
    let mut all = known.to_vec();
    for site in chosen {
        let is_free = !site.id.station.is_empty() && all.iter().all(|other| other.id != site.id);
        let id = if is_free { site.id } else { planned_station(site.point, &all).id };
        all.push(Station { id, ..site });
    }
    all.split_off(known.len())
}

fn unnamed(point: Point) -> Station {
    Station::new(Default::default(), point, 0.0)
}

fn read_list(path: &Path) -> Result<Vec<Station>> {
    let (bytes, name) = (format::file::read(path)?, path.display().to_string());
    if format::stations::recognise(&bytes).is_some() {
        return Ok(messages::warned(format::stations::read(&bytes, &name)?));
    }
    Ok(read_points(&bytes, &name)?.into_iter().map(unnamed).collect())
}

fn read_points(bytes: &[u8], name: &str) -> Result<Vec<Point>> {
    let table = Table::parse(bytes, name, &[names::LATITUDE, names::LONGITUDE])?;
    let (latitude, longitude) = (table.require(names::LATITUDE)?, table.require(names::LONGITUDE)?);
    Ok(table.rows().iter().map(|row| row.point(latitude, longitude)).collect::<Result<_, _>>()?)
}

fn read_polygon(path: &Path) -> Result<Polygon> {
    let (bytes, name) = (format::file::read(path)?, path.display().to_string());
    let text = format::text::decode(&bytes);
    let rings = if text.trim_start().starts_with('{') {
        rings(&serde_json::from_str(&text).with_context(|| name.clone())?).with_context(|| name.clone())?
    } else {
        vec![read_points(&bytes, &name)?]
    };
    ensure!(
        !rings.is_empty() && rings.iter().all(|ring| ring.len() >= 3),
        "{name}: a polygon needs three corners or more"
    );
    Ok(Polygon(rings))
}

/// Of every polygon in a GeoJSON object.
fn rings(object: &Value) -> Result<Vec<Vec<Point>>> {
    let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
    let ring = |corners: &Value| list(corners).iter().map(corner).collect::<Result<Vec<Point>>>();
    let of_each = |members: &Value| Ok(list(members).iter().map(rings).collect::<Result<Vec<_>>>()?.concat());
    match object["type"].as_str() {
        Some("FeatureCollection") => of_each(&object["features"]),
        Some("GeometryCollection") => of_each(&object["geometries"]),
        Some("Feature") => rings(&object["geometry"]),
        Some("Polygon") => list(&object["coordinates"]).iter().map(ring).collect(),
        Some("MultiPolygon") => {
            list(&object["coordinates"]).iter().flat_map(list).map(|corners| ring(&corners)).collect()
        }
        _ => Ok(Vec::new()),
    }
}

fn corner(position: &Value) -> Result<Point> {
    match (position[0].as_f64(), position[1].as_f64()) {
        (Some(longitude @ -180.0..=360.0), Some(latitude @ -90.0..=90.0)) => Ok(Point::new(latitude, longitude)),
        _ => bail!("{position} is not a longitude and a latitude in degrees"),
    }
}
