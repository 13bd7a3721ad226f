problem_format_version: 2025-09
type: pass-fail
name:
  en: Hiring
uuid: 6f1f0c0e-7b0b-4d55-9a55-3a1c5d2b8e47
source: IOI 2009
limits:
  time_limit: 2.0
