name: Hiring
source: IOI 2009
uuid: 6f1f0c0e-7b0b-4d55-9a55-3a1c5d2b8e47
validation: custom
type: scoring
grading:
  show_test_data_groups: true
