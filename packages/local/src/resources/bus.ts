import { isNew, required, type Keeper, type ResourceType } from './type.js';

export const bus: ResourceType<{ Name: string }> = {
  ref: ({ properties }) => required(properties.Name, 'Name'),
  plan({ logicalId, properties }, plan) {
    plan.resources.push({
      logicalId,
      type: 'AWS::Events::EventBus',
      name: required(properties.Name, 'Name'),
      settings: {},
    });
  },
};

export const busKeeper: Keeper = {
  service: 'events',
  // A partner's bus can only be made from the partner's source. Events are routed by name, so none is needed.
  create: async (aws, { name }) => name.includes('/') || isNew(aws.json('events', 'CreateEventBus', { Name: name })),
};
