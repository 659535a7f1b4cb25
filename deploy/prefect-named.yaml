# As prefect.yaml, for a plant with the setting plant_name, which goes into every name:
#
#     SASSCHED_TIMEZONE=Asia/Seoul prefect --no-prompt deploy --all --prefect-file prefect-named.yaml
#
# It is a file of its own as `prefect deploy --name` picks deployments before it fills in their names.
name: sassched

# Without the variable, Prefect would schedule the nightly run in UTC and say nothing.
build:
  - prefect.deployments.steps.run_shell_script:
      script: sh -c 'test -n "$SASSCHED_TIMEZONE" || { echo "Set SASSCHED_TIMEZONE to plant time." >&2; exit 1; }'
  # The names that follow from the setting plant_name.
  - sassched.flows._plant.deployment_step:
      id: plant

pull: []  # the worker has sassched installed

deployments:
  - name: "pool{{ plant.suffix }}"
    entrypoint: sassched.flows.replan
    tags: &tags ["{{ plant.tag }}"]
    work_pool: &pool
      name: sassched
      work_queue_name: "{{ plant.work_queue }}"

  - name: "pool{{ plant.suffix }}"
    entrypoint: sassched.flows.nightly
    tags: *tags
    work_pool: *pool
    schedules:
      - slug: nightly
        cron: "0 2 * * *"
        timezone: "{{ $SASSCHED_TIMEZONE }}"

  - name: "pool{{ plant.suffix }}"
    entrypoint: sassched.flows.breakdown
    tags: *tags
    work_pool: *pool
    triggers:
      - name: "sassched-machine-changed{{ plant.suffix }}"
        type: event
        expect:
          - "{{ plant.event }}"
        # A burst of events is one run: Prefect drops all but the first, and the run starts after them.
        within: "{{ plant.burst_seconds }}"
        schedule_after: "{{ plant.burst_seconds }}"
