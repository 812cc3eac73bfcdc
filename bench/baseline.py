"""What a data engineer would write instead: six of the rules as SQL, on DuckDB (pip install duckdb).

    python baseline.py FORM LOG      # FORM is plain, or one that forms.py writes

Prints the violations of policy.toml by rule. It leans on the generator's habits (one collection
a datum, every event naming its datum) and gives counts with no evidence, so it does less than probity.
"""

import json
import sys

import duckdb

READERS = {
    "plain": """select * from read_json($1, format = 'newline_delimited', columns = {time: 'timestamp',
      event: 'varchar', subject: 'varchar', type: 'varchar', purpose: 'varchar', "to": 'varchar'})""",
    "csv": """select time, event, subject, type, purpose, "to"
      from read_csv($1, header = true, types = {time: 'timestamp', subject: 'varchar'})""",
    "nested": """select epoch_ms(ts) as time, action[5:] as event, "user".id as subject, resource.kind as type,
        ctx.purpose as purpose, ctx.partner as "to"
      from read_json($1, format = 'newline_delimited', columns = {ts: 'bigint', action: 'varchar',
        "user": 'struct(id varchar)', resource: 'struct(kind varchar)',
        ctx: 'struct(purpose varchar, partner varchar)'})""",
    "parquet": 'select time::timestamp as time, event, subject, type, purpose, "to" from read_parquet($1)',
}
QUERY = f"""
with log as materialized ({READERS[sys.argv[1]]}),
as_of as (select max(time) as t from log),
datum as materialized (
  select subject, type,
    min(time) filter (event = 'collect') as collected,
    min(time) filter (event = 'consent') as consented,
    min(time) filter (event = 'withdraw') as withdrawn,
    min(time) filter (event = 'delete_request') as requested,
    max(time) filter (event = 'forward') as forwarded,
    max(time) filter (event = 'delete_order') as ordered,
    case when count(*) filter (event = 'delete') = count(*) filter (event in ('collect', 'copy'))
      then max(time) filter (event = 'delete') end as deleted
  from log where event != 'use' group by all)
select 'use-purpose', count(*) from log
  where event = 'use' and purpose not in ('billing', 'support', 'marketing')
union all select 'forward-recipient', count(*) from log
  where event = 'forward' and "to" not in ('psp', 'mailer')
union all select 'use-consent', count(*) from log left join datum using (subject, type)
  where event = 'use' and (consented is null or time < consented or time > withdrawn)
union all select 'retention', count(*) from datum, as_of
  where coalesce(deleted, t) > collected + interval 180 day
union all select 'erasure-deadline', count(*) from datum, as_of
  where coalesce(deleted, t) > requested + interval 30 day
union all select 'delete-order', count(*) from datum
  where deleted is not null and forwarded is not null and (ordered is null or ordered < forwarded)
"""

duckdb.execute("set enable_progress_bar = false; set timezone = 'UTC'")
print(json.dumps({rule: n for rule, n in sorted(duckdb.execute(QUERY, [sys.argv[2]]).fetchall()) if n}))
