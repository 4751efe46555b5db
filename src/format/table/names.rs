//! Column names in English, Portuguese and Spanish, the preferred one first.
//!
//! Case, accents, punctuation and the words `de`, `da`, `do`, `del` and `of` do not matter. A unit on the
//! first name is the unit that numbers are converted to.

pub const NETWORK: &[&str] =
    &["network", "net", "network_code", "rede", "red", "codigo_rede", "codigo_red", "netw", "ntwk"];
pub const STATION: &[&str] = &[
    "station",
    "sta",
    "station_code",
    "station_id",
    "stn",
    "stat",
    "estacao",
    "estacion",
    "codigo_estacao",
    "codigo_estacion",
    "est",
    "code",
    "codigo",
    "sigla",
    "station_name",
];
pub const LOCATION: &[&str] = &["location", "loc", "location_code", "locid", "localizacao", "localizacion"];
pub const CHANNEL: &[&str] = &["channel", "cha", "chan", "channel_code", "canal", "component", "comp", "componente"];
pub const LATITUDE: &[&str] = &["latitude", "lat", "latitud", "latit"];
pub const LONGITUDE: &[&str] = &["longitude", "lon", "long", "lng", "longitud", "longit"];
pub const ELEVATION_M: &[&str] =
    &["elevation_m", "elev", "ele", "altitude", "alt", "height", "elevacao", "elevacion", "altitud", "altura", "cota"];
pub const DEPTH_KM: &[&str] = &["depth_km", "dep", "profundidade", "profundidad", "prof"];
pub const MAGNITUDE: &[&str] = &["magnitude", "mag", "magnitud"];
pub const EVENT: &[&str] = &["event", "event_id", "evid", "evento", "id_evento", "event_idx", "event_index", "sismo"];
pub const PHASE: &[&str] = &["phase", "phase_hint", "phase_type", "phase_name", "fase", "onda", "wave"];
pub const POLARITY: &[&str] =
    &["polarity", "pol", "first_motion", "polaridade", "polaridad", "primeiro_movimento", "primer_movimiento"];
pub const NAME: &[&str] = &["name", "site_name", "site", "nome", "nombre", "description", "descricao", "descripcion"];

/// A date with its time, or the time alone beside a `DATE`.
pub const TIME: &[&str] = &[
    "time",
    "datetime",
    "origin_time",
    "pick_time",
    "phase_time",
    "arrival_time",
    "event_time",
    "timestamp",
    "date_and_time",
    "data_hora",
    "data_e_hora",
    "fecha_hora",
    "fecha_y_hora",
    "hora_origem",
    "tempo_origem",
    "hora_origen",
    "tiempo_origen",
    "hora_chegada",
    "hora_llegada",
    "horario",
    "hora",
    "tempo",
    "tiempo",
];
pub const DATE: &[&str] = &["date", "origin_date", "event_date", "data", "fecha"];
pub const YEAR: &[&str] = &["year", "yyyy", "yr", "ano", "anio", "aaaa"];
/// A table that has times has one of these, for the `required` of `Table::parse`.
pub const ANY_TIME: &[&str] = &joined::<{ TIME.len() + DATE.len() + YEAR.len() }>(&[TIME, DATE, YEAR]);

const fn joined<const N: usize>(lists: &[&[&'static str]]) -> [&'static str; N] {
    let mut all = [""; N];
    let (mut list, mut filled) = (0, 0);
    while list < lists.len() {
        all.split_at_mut(filled).1.split_at_mut(lists[list].len()).0.copy_from_slice(lists[list]);
        filled += lists[list].len();
        list += 1;
    }
    all
}
