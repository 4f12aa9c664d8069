// `sls alarms`
import { deployedStack, unlessNotDeployed } from '@stagekit/cloudformation/internal';
import { StagekitError, textOption, withProgress, type CliOptions } from '@stagekit/core/internal';
import { awsOptions, type AwsOptions } from '@stagekit/core/internal/aws';
import { formatTable } from '@stagekit/core/internal/util/table';
import { ALARM_TYPES, describeAlarms, type NamedAlarm } from './aws/states.js';
import { BILLING_REGION, billingStackName } from './billing.js';
import { externalStackName } from './external.js';
import { coversStage, readConfig, type Host } from './settings.js';

interface AlarmState {
  name: string;
  state: string;
  reason: string;
  since: string | null;
  region: string;
}

/** MISSING is ours: the stack has the alarm, and CloudWatch does not. */
const ORDER = ['ALARM', 'MISSING', 'INSUFFICIENT_DATA', 'OK'];

/** With those of nested stacks. An alarm's physical id is its name. */
async function alarmsOf(stackName: string, aws: AwsOptions): Promise<NamedAlarm[]> {
  const resources = [...(await deployedStack(stackName, aws).resources()).values()];
  const alarms = resources.map(async ({ type, physicalId }) => {
    if (type === 'AWS::CloudFormation::Stack') return alarmsOf(physicalId, aws);
    const alarmType = ALARM_TYPES.get(type);
    return alarmType ? [{ name: physicalId, type: alarmType }] : [];
  });
  return (await Promise.all(alarms)).flat();
}

async function statesOf(stackName: string, aws: AwsOptions): Promise<AlarmState[]> {
  const wanted = await alarmsOf(stackName, aws);
  const found = new Map((await describeAlarms(aws, wanted)).map((alarm) => [alarm.AlarmName, alarm]));
  return wanted.map(({ name }) => {
    const alarm = found.get(name);
    return {
      name,
      state: alarm?.StateValue ?? 'MISSING',
      reason: alarm ? (alarm.StateReason ?? '') : 'It was deleted outside its stack.',
      since: (alarm?.StateTransitionedTimestamp ?? alarm?.StateUpdatedTimestamp)?.toISOString() ?? null,
      region: aws.region,
    };
  });
}

async function readStates(host: Host): Promise<AlarmState[]> {
  const provider = host.serverless.getProvider('aws');
  const stackName = provider.naming.getStackName();
  const aws = await awsOptions(host.serverless, 'alarms');
  const config = readConfig(host);
  const companions: [string, AwsOptions][] = [];
  if (config && coversStage(config.stages, provider.getStage())) {
    if (config.externalStack) companions.push([externalStackName(stackName, config), aws]);
    if (config.billing) companions.push([billingStackName(stackName, aws.region), { ...aws, region: BILLING_REGION }]);
  }
  const states = await Promise.all([
    statesOf(stackName, aws),
    ...companions.map(async ([name, options]) => {
      const found = await unlessNotDeployed(statesOf(name, options));
      if (!found) host.warn(`Stack "${name}" is not deployed in ${options.region}, so its alarms are not listed.`);
      return found ?? [];
    }),
  ]);
  return states
    .flat()
    .sort((a, b) => ORDER.indexOf(a.state) - ORDER.indexOf(b.state) || a.name.localeCompare(b.name, 'en'));
}

export async function listAlarms(host: Host, options: CliOptions): Promise<void> {
  const { log, writeText } = host.utils;
  const format = textOption(options, 'format') ?? 'table';
  if (format !== 'table' && format !== 'json')
    throw new StagekitError('INVALID_OPTION', '--format must be table or json.');
  const alarms = await withProgress(host.utils, 'Reading alarms', () => readStates(host));
  if (format === 'json') {
    writeText(JSON.stringify(alarms, null, 2));
  } else if (alarms.length === 0) {
    log.notice('The deployed service has no alarms.');
  } else {
    const rows = alarms.map(({ state, name, since, reason }) => [
      state,
      name,
      since?.replace(/\.\d+/, '') ?? '-',
      reason,
    ]);
    writeText(formatTable([['STATE', 'ALARM', 'SINCE', 'REASON'], ...rows]));
  }
  const firing = alarms.filter(({ state }) => state === 'ALARM').length;
  if (options.check && firing > 0) {
    throw new StagekitError('ALARMS_FIRING', firing === 1 ? '1 alarm is firing.' : `${firing} alarms are firing.`);
  }
}
