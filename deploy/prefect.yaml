# sassched's flows, for a work pool of type process that is named sassched:
#
#     SASSCHED_TIMEZONE=Asia/Seoul prefect --no-prompt deploy --all --prefect-file prefect.yaml
#
# Prefect stores this file's values in clear. The database URL and the alert URLs belong in the worker's
# environment. No deployment has a concurrency limit, as sassched's own lock makes runs take turns.
name: sassched

# Without the variable, Prefect would schedule the nightly run in UTC and say nothing.
build:
  - prefect.deployments.steps.run_shell_script:
      script: sh -c 'test -n "$SASSCHED_TIMEZONE" || { echo "Set SASSCHED_TIMEZONE to plant time." >&2; exit 1; }'
  # A plant with the setting plant_name is refused here, and uses prefect-named.yaml.
  - sassched.flows._plant.deployment_step:
      id: plant
      unnamed: true

pull: []  # the worker has sassched installed

deployments:
  - name: pool
    entrypoint: sassched.flows.replan
    tags: &tags ["{{ plant.tag }}"]
    work_pool: &pool
      name: sassched
      work_queue_name: "{{ plant.work_queue }}"

  - name: pool
    entrypoint: sassched.flows.nightly
    tags: *tags
    work_pool: *pool
    schedules:
      - slug: nightly
        cron: "0 2 * * *"
        timezone: "{{ $SASSCHED_TIMEZONE }}"

  - name: pool
    entrypoint: sassched.flows.breakdown
    tags: *tags
    work_pool: *pool
    triggers:
      - name: sassched-machine-changed
        type: event
        expect:
          - "{{ plant.event }}"
        # A burst of events is one run: Prefect drops all but the first, and the run starts after them.
        within: "{{ plant.burst_seconds }}"
        schedule_after: "{{ plant.burst_seconds }}"
