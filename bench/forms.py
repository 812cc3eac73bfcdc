"""Writes a generated log again in a form that people really have (pip install duckdb).

python forms.py FORM log.jsonl OUTPUT      # FORM is csv, nested or parquet; nested needs app.map.toml
"""

import sys

import duckdb

LOG = """create table log as select * from read_json($1, format = 'newline_delimited', columns = {
  time: 'timestamptz', event: 'varchar', subject: 'varchar', type: 'varchar', ref: 'varchar', to_ref: 'varchar',
  place: 'varchar', purpose: 'varchar', "by": 'varchar', "to": 'varchar'})"""
COPIES = {
    "csv": """copy (select strftime(time, '%Y-%m-%dT%H:%M:%SZ') as time, * exclude (time) from log)
      to $1 (format csv, header)""",
    "nested": """copy (select epoch_ms(time) as ts, 'app.' || event as action, {id: subject, country: 'FR'} as "user",
      {kind: type, path: ref, target: to_ref, zone: place} as resource,
      {purpose: purpose, service: "by", partner: "to"} as ctx, 'INFO' as level from log) to $1 (format json)""",
    "parquet": "copy log to $1 (format parquet, compression zstd)",
}

form, log, output = sys.argv[1:]
duckdb.execute("set enable_progress_bar = false; set timezone = 'UTC'")
duckdb.execute(LOG, [log])
duckdb.execute(COPIES[form], [output])
