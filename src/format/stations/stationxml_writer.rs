//! Writes FDSN StationXML 1.1.

use std::io::{Result, Write};

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use crate::model::response::{Domain, Gain, PolesZeros, Response, Stage, Transfer};
use crate::model::{Channel, Span, Station, Time, printable};

type Xml<'a> = Writer<&'a mut dyn Write>;

pub fn write_stationxml(stations: &[Station], output: &mut dyn Write) -> anyhow::Result<()> {
    let mut sorted: Vec<&Station> = stations.iter().collect();
    sorted.sort_by_key(|station| station.id.network);
    // The schema wants a date of creation. One from the content keeps the same stations the same file.
    let created = stations.iter().map(|station| station.epoch.start).max().unwrap_or_default().max(Time::default());
    let mut xml = Writer::new_with_indent(output, b' ', 1);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    let root = [("xmlns", "http://www.fdsn.org/xml/station/1"), ("schemaVersion", "1.1")];
    group(&mut xml, "FDSNStationXML", &root.map(|(key, value)| (key, value.to_owned())), |xml| {
        value(xml, "Source", "abalo")?;
        value(xml, "Created", created)?;
        sorted.chunk_by(|a, b| a.id.network == b.id.network).try_for_each(|members| {
            group(xml, "Network", &[("code", members[0].id.network.to_string())], |xml| {
                members.iter().try_for_each(|member| station(xml, member))
            })
        })
    })?;
    Ok(writeln!(xml.into_inner())?)
}

fn group(
    xml: &mut Xml<'_>,
    name: &str,
    attributes: &[(&str, String)],
    inside: impl FnOnce(&mut Xml<'_>) -> Result<()>,
) -> Result<()> {
    let attributes = attributes.iter().map(|(key, value)| (*key, value.as_str()));
    xml.create_element(name).with_attributes(attributes).write_inner_content(inside).map(drop)
}

fn value(xml: &mut Xml<'_>, name: &str, value: impl ToString) -> Result<()> {
    xml.create_element(name).write_text_content(BytesText::new(&printable(&value.to_string()))).map(drop)
}

fn dated(mut attributes: Vec<(&'static str, String)>, epoch: Span) -> Vec<(&'static str, String)> {
    attributes.extend((epoch.start != Time::MIN).then(|| ("startDate", epoch.start.to_string())));
    attributes.extend((epoch.end != Time::MAX).then(|| ("endDate", epoch.end.to_string())));
    attributes
}

fn position(xml: &mut Xml<'_>, station: &Station, depth_m: f64) -> Result<()> {
    value(xml, "Latitude", station.point.latitude)?;
    value(xml, "Longitude", station.point.longitude)?;
    value(xml, "Elevation", station.elevation_m - depth_m)
}

fn station(xml: &mut Xml<'_>, station: &Station) -> Result<()> {
    group(xml, "Station", &dated(vec![("code", station.id.station.to_string())], station.epoch), |xml| {
        position(xml, station, 0.0)?;
        group(xml, "Site", &[], |xml| value(xml, "Name", &station.name))?;
        station.channels.iter().try_for_each(|member| channel(xml, station, member))
    })
}

fn channel(xml: &mut Xml<'_>, station: &Station, channel: &Channel) -> Result<()> {
    let codes =
        vec![("code", channel.stream.channel.to_string()), ("locationCode", channel.stream.location.to_string())];
    group(xml, "Channel", &dated(codes, channel.epoch), |xml| {
        position(xml, station, channel.depth_m)?;
        value(xml, "Depth", channel.depth_m)?;
        let azimuth_deg = channel.azimuth_deg.map(|azimuth| azimuth.rem_euclid(360.0));
        for (name, number) in [("Azimuth", azimuth_deg), ("Dip", channel.dip_deg), ("SampleRate", channel.rate_hz)] {
            number.map_or(Ok(()), |number| value(xml, name, number))?;
        }
        channel.response.as_deref().map_or(Ok(()), |whole| group(xml, "Response", &[], |xml| response(xml, whole)))
    })
}

fn response(xml: &mut Xml<'_>, response: &Response) -> Result<()> {
    if let Some(sensitivity) = response.sensitivity {
        group(xml, "InstrumentSensitivity", &[], |xml| {
            gain(xml, sensitivity)?;
            units(xml, &response.unit)
        })?;
    }
    (1..).zip(&response.stages).try_for_each(|(number, member): (usize, _)| {
        let input = if number == 1 { &response.unit } else { "count" };
        group(xml, "Stage", &[("number", number.to_string())], |xml| stage(xml, member, input))
    })
}

fn gain(xml: &mut Xml<'_>, gain: Gain) -> Result<()> {
    value(xml, "Value", gain.value)?;
    value(xml, "Frequency", gain.frequency_hz)
}

/// The model does not keep the units between stages, so all are written as counts.
fn units(xml: &mut Xml<'_>, input: &str) -> Result<()> {
    group(xml, "InputUnits", &[], |xml| value(xml, "Name", input))?;
    group(xml, "OutputUnits", &[], |xml| value(xml, "Name", "count"))
}

fn stage(xml: &mut Xml<'_>, stage: &Stage, input: &str) -> Result<()> {
    transfer(xml, &stage.transfer, input)?;
    if let Some(decimation) = stage.decimation {
        group(xml, "Decimation", &[], |xml| {
            value(xml, "InputSampleRate", decimation.input_rate_hz)?;
            value(xml, "Factor", decimation.factor)?;
            value(xml, "Offset", 0)?;
            value(xml, "Delay", decimation.correction_s)?;
            value(xml, "Correction", decimation.correction_s)
        })?;
    }
    group(xml, "StageGain", &[], |xml| gain(xml, stage.gain.unwrap_or(Gain { value: 0.0, frequency_hz: 0.0 })))
}

fn transfer(xml: &mut Xml<'_>, transfer: &Transfer, input: &str) -> Result<()> {
    match transfer {
        Transfer::Flat => Ok(()),
        Transfer::Unusable(reason) => Err(std::io::Error::other(format!("a response cannot be written: {reason}"))),
        Transfer::PolesZeros(filter) => group(xml, "PolesZeros", &[], |xml| poles_zeros(xml, filter, input)),
        Transfer::Coefficients { domain, numerator, denominator } => group(xml, "Coefficients", &[], |xml| {
            units(xml, input)?;
            let kind = match domain {
                Domain::RadiansPerSecond => "ANALOG (RADIANS/SECOND)",
                Domain::Hertz => "ANALOG (HERTZ)",
                Domain::Digital => "DIGITAL",
            };
            value(xml, "CfTransferFunctionType", kind)?;
            numerator.iter().try_for_each(|term| value(xml, "Numerator", term))?;
            denominator.iter().try_for_each(|term| value(xml, "Denominator", term))
        }),
        Transfer::List(list) => group(xml, "ResponseList", &[], |xml| {
            units(xml, input)?;
            list.iter().try_for_each(|measured| {
                group(xml, "ResponseListElement", &[], |xml| {
                    value(xml, "Frequency", measured.frequency_hz)?;
                    value(xml, "Amplitude", measured.amplitude)?;
                    value(xml, "Phase", measured.phase_deg)
                })
            })
        }),
    }
}

fn poles_zeros(xml: &mut Xml<'_>, filter: &PolesZeros, input: &str) -> Result<()> {
    units(xml, input)?;
    let kind = match filter.domain {
        Domain::RadiansPerSecond => "LAPLACE (RADIANS/SECOND)",
        Domain::Hertz => "LAPLACE (HERTZ)",
        Domain::Digital => "DIGITAL (Z-TRANSFORM)",
    };
    value(xml, "PzTransferFunctionType", kind)?;
    value(xml, "NormalizationFactor", filter.normalisation.value)?;
    value(xml, "NormalizationFrequency", filter.normalisation.frequency_hz)?;
    let roots = filter.zeros.iter().map(|zero| ("Zero", zero)).chain(filter.poles.iter().map(|pole| ("Pole", pole)));
    roots.enumerate().try_for_each(|(number, (name, root))| {
        group(xml, name, &[("number", number.to_string())], |xml| {
            value(xml, "Real", root.re)?;
            value(xml, "Imaginary", root.im)
        })
    })
}
