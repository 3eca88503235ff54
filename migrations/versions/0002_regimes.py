"""Maps of synoptic states with their wind regions, and the cells that references come from."""

from alembic import op

revision = "0002"
down_revision = "0001"

TABLES = """
CREATE TABLE windkeep.regime_maps (
    name text PRIMARY KEY,
    settings json NOT NULL,
    inputs json NOT NULL,
    summary json NOT NULL,
    lats float8[] NOT NULL,
    lons float8[] NOT NULL,
    baseline float8[] NOT NULL,
    centres float8[] NOT NULL,
    seconds bigint[] NOT NULL,
    states smallint[] NOT NULL,
    windkeep_version text NOT NULL,
    made_at timestamptz NOT NULL DEFAULT clock_timestamp()
);

CREATE TABLE windkeep.reference_cells (
    series bigint REFERENCES windkeep.series ON DELETE CASCADE,
    first_s bigint,
    last_s bigint NOT NULL,
    lat float8 NOT NULL,
    lon float8 NOT NULL,
    distance_km float8 NOT NULL,
    reason text NOT NULL,
    PRIMARY KEY (series, first_s)
);
"""


def upgrade() -> None:
    op.execute(TABLES)
