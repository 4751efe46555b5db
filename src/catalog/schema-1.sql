-- Format version 1. A released version never changes: a change is a new file and a new migration.
--
-- Columns ending in _ns are nanoseconds since 1970, UTC. `event` refers to events.event, and `position` keeps the
-- order within the parent, from 0. Identifiers of picks, origins and so on are unique within their event only.

CREATE TABLE events (
    event INTEGER PRIMARY KEY,
    revision INTEGER NOT NULL,
    id TEXT NOT NULL UNIQUE,
    preferred_origin TEXT,
    preferred_magnitude TEXT,
    preferred_mechanism TEXT,
    label TEXT CHECK (label IN ('good', 'poor', 'noise')),
    event_type TEXT,
    hint_type TEXT,
    hint_reason TEXT,
    status TEXT NOT NULL CHECK (status IN ('active', 'refused', 'merged', 'withdrawn')),
    status_detail TEXT,
    region TEXT NOT NULL,
    comment TEXT NOT NULL,
    analyst TEXT NOT NULL,
    reviewed_ns INTEGER
) STRICT;
CREATE INDEX events_by_revision ON events (revision);

-- Copies of each event's preferred values, so that the queue needs no search among its origins.
CREATE TABLE summaries (
    event INTEGER PRIMARY KEY REFERENCES events,
    time_ns INTEGER NOT NULL,
    latitude REAL,
    longitude REAL,
    depth_km REAL,
    depth_fixed INTEGER NOT NULL,
    magnitude REAL,
    magnitude_type TEXT NOT NULL,
    score REAL,
    used_phases INTEGER,
    rms_s REAL,
    gap_deg REAL,
    strike REAL,
    dip REAL,
    rake REAL
) STRICT;
CREATE INDEX summaries_by_time ON summaries (time_ns);

CREATE TABLE picks (
    event INTEGER NOT NULL REFERENCES events,
    position INTEGER NOT NULL,
    id TEXT NOT NULL,
    network TEXT NOT NULL,
    station TEXT NOT NULL,
    location TEXT NOT NULL,
    channel TEXT NOT NULL,
    time_ns INTEGER NOT NULL,
    phase TEXT NOT NULL,
    uncertainty_s REAL,
    snr REAL,
    amplitude_mm REAL,
    polarity TEXT,
    onset TEXT,
    mode TEXT NOT NULL,
    author TEXT NOT NULL,
    PRIMARY KEY (event, position)
) STRICT, WITHOUT ROWID;
CREATE INDEX picks_by_time ON picks (time_ns);

-- Every pick of the detector, whether an event took it or not.
CREATE TABLE detections (
    id TEXT NOT NULL,
    network TEXT NOT NULL,
    station TEXT NOT NULL,
    location TEXT NOT NULL,
    channel TEXT NOT NULL,
    time_ns INTEGER NOT NULL,
    phase TEXT NOT NULL,
    uncertainty_s REAL,
    snr REAL,
    amplitude_mm REAL,
    polarity TEXT,
    onset TEXT,
    mode TEXT NOT NULL,
    author TEXT NOT NULL,
    PRIMARY KEY (time_ns, id)
) STRICT, WITHOUT ROWID;

CREATE TABLE origins (
    event INTEGER NOT NULL REFERENCES events,
    position INTEGER NOT NULL,
    id TEXT NOT NULL,
    time_ns INTEGER NOT NULL,
    latitude REAL,
    longitude REAL,
    depth_km REAL,
    depth_unknown INTEGER NOT NULL,
    depth_fixed INTEGER NOT NULL,
    epicentre_fixed INTEGER NOT NULL,
    time_fixed INTEGER NOT NULL,
    semi_major_km REAL,
    semi_minor_km REAL,
    major_azimuth_deg REAL,
    depth_error_km REAL,
    time_error_s REAL,
    confidence_percent REAL,
    rms_s REAL,
    gap_deg REAL,
    secondary_gap_deg REAL,
    used_phases INTEGER,
    used_stations INTEGER,
    nearest_km REAL,
    farthest_km REAL,
    score REAL,
    score_needed REAL,
    score_distance REAL,
    score_amplitude REAL,
    score_time REAL,
    score_uncalibrated INTEGER,
    warnings TEXT NOT NULL, -- a JSON array
    mode TEXT NOT NULL,
    velocity_model TEXT NOT NULL,
    method TEXT NOT NULL,
    author TEXT NOT NULL,
    agency TEXT NOT NULL,
    created_ns INTEGER,
    PRIMARY KEY (event, position)
) STRICT, WITHOUT ROWID;

CREATE TABLE arrivals (
    event INTEGER NOT NULL,
    origin INTEGER NOT NULL,
    position INTEGER NOT NULL,
    pick_id TEXT NOT NULL,
    phase TEXT NOT NULL,
    used INTEGER NOT NULL,
    weight REAL,
    outlier INTEGER NOT NULL,
    residual_s REAL,
    distance_km REAL,
    azimuth_deg REAL,
    takeoff_deg REAL,
    PRIMARY KEY (event, origin, position),
    FOREIGN KEY (event, origin) REFERENCES origins
) STRICT, WITHOUT ROWID;

CREATE TABLE penalties (
    event INTEGER NOT NULL,
    origin INTEGER NOT NULL,
    position INTEGER NOT NULL,
    reason TEXT NOT NULL,
    amount REAL,
    PRIMARY KEY (event, origin, position),
    FOREIGN KEY (event, origin) REFERENCES origins
) STRICT, WITHOUT ROWID;

CREATE TABLE magnitudes (
    event INTEGER NOT NULL REFERENCES events,
    position INTEGER NOT NULL,
    id TEXT NOT NULL,
    origin_id TEXT,
    type TEXT NOT NULL,
    value REAL,
    uncertainty REAL,
    station_count INTEGER,
    mode TEXT NOT NULL,
    author TEXT NOT NULL,
    PRIMARY KEY (event, position)
) STRICT, WITHOUT ROWID;

CREATE TABLE station_magnitudes (
    event INTEGER NOT NULL,
    magnitude INTEGER NOT NULL,
    position INTEGER NOT NULL,
    network TEXT NOT NULL,
    station TEXT NOT NULL,
    location TEXT NOT NULL,
    channel TEXT NOT NULL,
    value REAL,
    distance_km REAL,
    amplitude_id TEXT,
    left_out TEXT,
    PRIMARY KEY (event, magnitude, position),
    FOREIGN KEY (event, magnitude) REFERENCES magnitudes
) STRICT, WITHOUT ROWID;

CREATE TABLE amplitudes (
    event INTEGER NOT NULL REFERENCES events,
    position INTEGER NOT NULL,
    id TEXT NOT NULL,
    network TEXT NOT NULL,
    station TEXT NOT NULL,
    location TEXT NOT NULL,
    channel TEXT NOT NULL,
    pick_id TEXT,
    type TEXT NOT NULL,
    value REAL,
    unit TEXT NOT NULL,
    period_s REAL,
    snr REAL,
    time_ns INTEGER,
    window_start_ns INTEGER,
    window_end_ns INTEGER,
    mode TEXT NOT NULL,
    PRIMARY KEY (event, position)
) STRICT, WITHOUT ROWID;

CREATE TABLE mechanisms (
    event INTEGER NOT NULL REFERENCES events,
    position INTEGER NOT NULL,
    id TEXT NOT NULL,
    origin_id TEXT,
    strike REAL,
    dip REAL,
    rake REAL,
    method TEXT NOT NULL,
    quality TEXT,
    uncertainty_deg REAL,
    polarity_count INTEGER,
    polarity_misfit REAL,
    mode TEXT NOT NULL,
    author TEXT NOT NULL,
    PRIMARY KEY (event, position)
) STRICT, WITHOUT ROWID;

-- Moments are in newton metres; r, t and p are up, south and east.
CREATE TABLE moment_tensors (
    event INTEGER NOT NULL,
    mechanism INTEGER NOT NULL,
    mrr REAL,
    mtt REAL,
    mpp REAL,
    mrt REAL,
    mrp REAL,
    mtp REAL,
    moment REAL,
    depth_km REAL,
    variance_reduction REAL,
    double_couple REAL,
    PRIMARY KEY (event, mechanism),
    FOREIGN KEY (event, mechanism) REFERENCES mechanisms
) STRICT, WITHOUT ROWID;

-- Who did what, and how the event stood afterwards. Rows are only ever added.
CREATE TABLE journal (
    entry INTEGER PRIMARY KEY,
    event INTEGER NOT NULL REFERENCES events,
    revision INTEGER NOT NULL,
    time_ns INTEGER NOT NULL,
    action TEXT NOT NULL CHECK (action IN ('automatic', 'import', 'commit', 'notice')),
    author TEXT NOT NULL,
    description TEXT NOT NULL,
    preferred_origin TEXT,
    preferred_magnitude TEXT,
    preferred_mechanism TEXT,
    label TEXT,
    event_type TEXT,
    status TEXT NOT NULL,
    status_detail TEXT,
    comment TEXT NOT NULL
) STRICT;
CREATE INDEX journal_by_event ON journal (event);
CREATE INDEX journal_by_revision ON journal (revision);

CREATE TABLE drafts (
    analyst TEXT NOT NULL,
    event_id TEXT NOT NULL,
    saved_ns INTEGER NOT NULL,
    draft TEXT NOT NULL,
    PRIMARY KEY (analyst, event_id)
) STRICT;

CREATE TABLE presence (
    console TEXT PRIMARY KEY,
    analyst TEXT NOT NULL,
    event_id TEXT NOT NULL,
    seen_ns INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE memory (
    key TEXT PRIMARY KEY,
    value TEXT NOT NULL
) STRICT;

CREATE VIEW event_list AS
SELECT e.id AS event_id, strftime('%Y-%m-%dT%H:%M:%fZ', s.time_ns / 1e9, 'unixepoch') AS time,
    s.latitude, s.longitude, s.depth_km, s.depth_fixed, s.magnitude, s.magnitude_type, s.score, s.used_phases,
    s.rms_s, s.gap_deg, e.region, e.label, e.event_type, e.analyst, e.comment
FROM events e JOIN summaries s USING (event)
WHERE e.status = 'active';

CREATE VIEW bulletin AS
SELECT * FROM event_list WHERE label IN ('good', 'poor');

CREATE VIEW origin_list AS
SELECT e.id AS event_id, o.id AS origin_id,
    o.position = coalesce(
        (SELECT min(position) FROM origins WHERE event = e.event AND id = e.preferred_origin),
        (SELECT max(position) FROM origins WHERE event = e.event)
    ) AS preferred,
    strftime('%Y-%m-%dT%H:%M:%fZ', o.time_ns / 1e9, 'unixepoch') AS time,
    o.latitude, o.longitude, iif(o.depth_unknown, NULL, o.depth_km) AS depth_km, o.depth_fixed, o.semi_major_km,
    o.rms_s, o.gap_deg, o.used_phases, o.score, o.mode, o.velocity_model, o.author, o.agency
FROM events e JOIN origins o USING (event)
WHERE e.status = 'active';

CREATE VIEW arrival_list AS
SELECT e.id AS event_id, o.id AS origin_id,
    o.position = coalesce(
        (SELECT min(position) FROM origins WHERE event = e.event AND id = e.preferred_origin),
        (SELECT max(position) FROM origins WHERE event = e.event)
    ) AS preferred,
    p.network, p.station, p.location, p.channel, a.phase,
    strftime('%Y-%m-%dT%H:%M:%fZ', p.time_ns / 1e9, 'unixepoch') AS time,
    (p.time_ns - o.time_ns) / 1e9 AS travel_time_s, a.residual_s, a.distance_km, a.azimuth_deg, a.used, a.weight,
    p.polarity, p.mode
FROM events e
JOIN origins o USING (event)
JOIN arrivals a ON a.event = o.event AND a.origin = o.position
JOIN picks p ON p.event = a.event AND p.id = a.pick_id
WHERE e.status = 'active';

CREATE VIEW magnitude_list AS
SELECT e.id AS event_id, m.origin_id, m.id IS e.preferred_magnitude AS preferred, m.type, m.value, m.uncertainty,
    m.station_count, m.mode, m.author
FROM events e JOIN magnitudes m USING (event)
WHERE e.status = 'active';

CREATE VIEW history AS
SELECT e.id AS event_id, j.revision, strftime('%Y-%m-%dT%H:%M:%fZ', j.time_ns / 1e9, 'unixepoch') AS time,
    j.action, j.author, j.description, j.label, j.event_type, j.status, j.comment, j.preferred_origin
FROM journal j JOIN events e USING (event);
